/* The signatures under `state`, which spare a restart the signing. Each is found by a hash of its
 * key and its set. The caller owns the table, on the writer thread. A zeroed one is empty. For use
 * inside sign/. */
#pragma once

#include "base/index.h"
#include "dns/cursor.h"
#include "sign/keys.h"

struct signature {
    uint32_t expiration, inception;
    const uint8_t *bytes; /* NULL: there is none */
};

struct saved {
    struct buffer file;
    struct index index;
    uint32_t newest_inception;
};

enum { SAVED_ENTRY_SIZE = 8 + 4 + 4 + SIGNATURE_SIZE };

uint64_t saved_hash(const struct zone_key *key, const uint8_t *owner, struct rrset set);
/* Indexes `file`, up to any damage. False if there is some. */
bool saved_parse(struct saved *saved);
/* Of several, the one that was added last. */
struct signature saved_find(const struct saved *saved, uint64_t hash);
void saved_free(struct saved *saved);

void saved_add_entry(struct buffer *entries, uint64_t hash, struct signature signature);
/* Appends to the file, with no wait for the disk, or replaces it. Sets errno when it fails. */
bool saved_write(const char *path, const struct buffer *entries, bool replaces);
