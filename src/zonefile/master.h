/* Master files (RFC 1035). For use inside zonefile/. */
#pragma once

#include "zonefile/draft.h"

void master_read(struct draft *draft);
