/* hearth's own YAML format. For use inside zonefile/. */
#pragma once

#include "zonefile/draft.h"

void native_read(struct draft *draft);
