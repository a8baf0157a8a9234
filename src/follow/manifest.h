/* The manifest: a hearth's settings for its followers, and the list of its parts. Each of the two
 * goes as a zone of its own, whose records hold its bytes. docs/state.md has the format. Pure
 * functions, for any thread. */
#pragma once

#include "follow/replica.h"
#include "policy/leases.h"

/* From the range for private use (RFC 6895). */
enum { TYPE_BYTES = 65280 };

/* What decides answers, but is in no file. */
struct manifest_moment {
    const struct allowances *allowances;
    uint32_t paused_until; /* Unix time */
    int32_t utc_offset;
    const struct buffer *bindings;
};

void manifest_begin(struct buffer *out, const struct config *config,
                    const struct manifest_moment *moment);
void manifest_add_part(struct buffer *out, const struct part *part);
/* Returns its serial, which is a hash and never 0. */
uint32_t manifest_end(struct buffer *out);
/* Takes over the bytes. The parts have no content yet. NULL if it cannot be read. */
struct replica *manifest_read(struct buffer *bytes, struct problem *problem);

/* The names of the zones. */
void manifest_name(const uint8_t *catalog, uint8_t name[NAME_SIZE]);
void manifest_name_of_part(const uint8_t *catalog, uint64_t id, uint8_t name[NAME_SIZE]);
