/* The rules that a record must keep beyond the layout of its type. BIND refuses a whole transfer
 * for one record that breaks them. Pure functions over borrowed bytes, for any thread. */
#pragma once

#include "dns/rdata.h"

/* Takes data whose fields are well formed. NULL, or the rule that it breaks. */
const char *record_broken_rule(const uint8_t *owner, uint16_t type, struct rdata rdata);
