/* A zone while it is read: what the readers of all formats share. It owns the builder and the
 * included files, and belongs to the thread that reads them. For use inside zonefile/. */
#pragma once

#include "presentation/rdata_text.h"
#include "zone/builder.h"
#include "zonefile/format.h"
#include "zonefile/zonefile.h"

enum { DEFAULT_TTL = 3600 };

/* A target that is relative only if the zone turns out to have that name. */
struct doubtful_target {
    struct position at;
    const uint8_t *name;
    const char *text;
};

enum zone_use { USE_AS_ZONE, USE_AS_PART, USE_AS_ANCHORS };

struct draft {
    struct zonefile *result;
    const uint8_t *given_origin; /* or NULL */
    struct diagnostics *diagnostics;
    /* Of struct draft_source: the zone file, which is borrowed, then the included files. */
    struct buffer sources;
    enum zone_format format;
    enum zone_use use;
    bool lenient; /* octoDNS: the record in hand is marked so */

    /* Reset by draft_begin. */
    bool begun;

    bool cut_short, has_forgotten_dots;
    struct zone_builder builder;
    struct zone_options options;
    uint32_t ttl;
    struct buffer doubtful_targets;
    struct arena arena;

    struct buffer tokens, rdata; /* scratch */
};

struct draft_source {
    struct source *source;
};

static inline struct source *draft_source(const struct draft *draft, size_t index)
{
    return BUFFER_ITEMS(&draft->sources, struct draft_source)[index].source;
}

/* Takes the zone's name from the file, and holds it against the one that was given. */
void draft_declare_origin(struct draft *draft, const uint8_t *origin, struct position at);
/* Starts afresh under result->origin. False, with a message, if there is none. */
bool draft_begin(struct draft *draft);
/* Reads a further file, which the draft then owns. NULL, with a message, if it cannot. */
struct source *draft_open_included(struct draft *draft, const char *path, struct position at);
void draft_drop_includes(struct draft *draft);
void draft_free(struct draft *draft);

struct place draft_place(const struct draft *draft, struct position at);
struct position draft_position(const struct draft *draft, struct place place);

/* A type that a zone can hold; otherwise reports it, with the nearest one. */
bool draft_parse_type(struct draft *draft, struct text text, struct position at, uint16_t *type);
/* True, with a warning, for a type that other servers read and hearth cannot. */
bool draft_skips_type(struct draft *draft, struct text text, bool is_generic, struct position at);
/* Adds draft->rdata as a record, unless it breaks a rule of its type; that is a warning. */
void draft_add(struct draft *draft, uint32_t owner, uint16_t type, uint32_t ttl,
               struct position at);
/* Gives the apex an SOA and an NS record if it has none. */
void draft_complete_apex(struct draft *draft);

/* The text that a field of a generated SOA record has. */
const char *draft_soa_default(size_t field);
/* Makes one of the zone's name servers the primary of the SOA in draft->rdata. */
void draft_choose_primary(struct draft *draft);
