/* A zone's recent changes, for IXFR (RFC 1995). A zeroed history is empty. It owns copies of the
 * records, and belongs to the event loop. */
#pragma once

#include "zone/zone.h"

struct history {
    struct buffer steps;
    struct buffer records; /* as an IXFR has them; each is a set of one, as in frames.h */
};

/* Forgets the oldest steps when there are too many, and all if this one does not follow them. */
void history_add(struct history *history, const struct zone *before, const struct zone *after);
/* Adds the records that lead from that serial to the latest. False if it is not known. */
bool history_since(const struct history *history, uint32_t serial, struct buffer *out);
void history_free(struct history *history);
