/* The networks that this host is on. */
#pragma once

#include "policy/access.h"

bool links_read(struct link_prefixes *links);
