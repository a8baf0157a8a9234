/* Finds what changed between two versions of a zone. It borrows both, and any thread may call
 * it. */
#pragma once

#include "zone/zone.h"

typedef void record_visitor(void *context, const uint8_t *owner, struct rrset set,
                            struct rdata rdata);

/* Counts, and visits if `visit` is given, the records of `zone` that `other` lacks or has with
 * another TTL. A change of the serial alone is no change. */
size_t zone_records_not_in(const struct zone *zone, const struct zone *other, record_visitor *visit,
                           void *context);
