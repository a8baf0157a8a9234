/* The YAML of octoDNS. For use inside zonefile/. */
#pragma once

#include "zonefile/draft.h"

void octodns_read(struct draft *draft);
