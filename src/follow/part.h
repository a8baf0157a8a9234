/* A part is one zone or block list, as it goes from a hearth to its followers and lies under their
 * `state`: a zone with its options, its order and the place of each set, or a list's text.
 * docs/state.md has the format. Pure functions, for any thread. */
#pragma once

#include "base/problem.h"
#include "policy/blocklist.h"
#include "zone/zone.h"

enum part_kind { PART_ZONE = 'z', PART_LIST = 'l', PART_MEMBER = 'm' };
enum { PART_SHOWS_SOA = 1, PART_WITHHELD = 2 };

struct part {
    enum part_kind kind; /* a member is a zone of another make of primary, and has no content */
    unsigned flags;
    const uint8_t *origin; /* the root for a list */
    const char *name;      /* of a list, or of the view that a zone is for; or empty */
    uint64_t id;
    uint64_t digest; /* of the primary's version; 0 if that has never loaded */

    /* The content, if any. */
    struct zone *zone;
    struct blocklist *list;
    uint64_t content_digest;
};

uint64_t part_digest_of_zone(const struct zone *zone);
void part_hold(const struct part *part);
void part_release(struct part *part);

/* Start with only `part` set. */
struct part_writer {
    struct part part;
    bool has_begun, has_ended;
    const struct zone *layer;
    const struct zone_node *node;
    size_t text_sent;
};

/* Adds the next bytes, so that a large part never takes its memory twice; none after the last. */
void part_write_more(struct part_writer *writer, struct buffer *out);
/* Gives content to a part that has none. */
bool part_read(struct part *part, struct cursor file, struct problem *problem);
