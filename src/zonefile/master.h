/* Reads a master file (RFC 1035), with its directives, into the caller's draft and on the caller's
 * thread. For use inside zonefile/. */
#pragma once

#include "zonefile/draft.h"

void master_read(struct draft *draft);
