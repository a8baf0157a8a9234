/* What the fuzz targets share. A target aborts when hearth breaks a promise. */
#pragma once

#include "answer/answer.h"

_Noreturn void abort_for_broken(const char *promise);

static inline void require(bool holds, const char *promise)
{
    if (!holds)
        abort_for_broken(promise);
}

/* What reading "input" gives. Any other file is one record, or is missing. */
extern struct text input_file;
/* As they do when the zone's owner is the attacker. */
extern bool signatures_always_hold;

/* Inputs of several parts have this between them; it survives mutation better than a length. */
#define PART_MARK "\xff\xfe\xfd\xfc"
struct text take_part(struct text *rest);
/* The first part is a file's start. Each other is a frame, which is given its checksum. */
struct buffer framed_file(struct text input);

static inline const uint8_t *bytes_of(struct text text)
{
    return (const uint8_t *)text.data;
}

/* The zone z, with one of everything that answers treat specially. Borrowed. */
struct zone *sample_zone(void);
/* Answers the query from the zone, and checks that the reply can be read. */
void ask_zone(struct zone *zone, const uint8_t *wire, size_t size);
/* Asks for the zone's names and types, and transfers it. The zone may be NULL. */
void exercise_zone(struct zone *zone);
bool same_records(const struct zone *a, const struct zone *b);

typedef void fuzz_target(struct text input);
fuzz_target fuzz_message, fuzz_update, fuzz_transfer, fuzz_journal, fuzz_cache, fuzz_follow,
    fuzz_signature;
fuzz_target fuzz_record, fuzz_zone_file, fuzz_config, fuzz_list, fuzz_leases, fuzz_allowed,
    fuzz_keys;
fuzz_target fuzz_http1, fuzz_http2, fuzz_https_forwarder, fuzz_listing;
fuzz_target fuzz_resolver, fuzz_validator;

/* Writes the honest replies of each replay, as inputs for the last two. */
void record_replays(const char *folder);
