/* A zone: an immutable tree of names, packed into one block and found by hash. Every ancestor of a
 * name is a node too, up to the origin. Zones are shared, and counted by reference. Any thread may
 * read one. */
#pragma once

#include <stdatomic.h>

#include "base/arena.h"
#include "base/index.h"
#include "dns/rrset.h"

enum {
    NODE_CUT = 1, /* NS, below the apex */
    NODE_ALIAS = 2,
    NODE_DNAME = 4,
    NODE_HAS_WILDCARD = 8, /* one of its children is `*` */
    NODE_REMOVED = 16,     /* in a layer, it stands over a name that has gone */
    NODE_HIDDEN = 32,      /* it only holds an NSEC3 record, and is no name (RFC 5155, 7.2.8) */
};

/* Followed by its sets, each aligned to four bytes. */
struct zone_node {
    uint32_t children;
    uint16_t set_count;
    uint8_t flags;
    uint8_t name_length;
    uint8_t name[]; /* in lower case */
};

struct zone_set_header {
    uint32_t ttl;
    uint32_t line; /* of its first record; 0 if it was generated */
    uint16_t file; /* an index into the zone's files or, with FILE_IS_LABEL, its labels */
    uint16_t type;
    uint16_t size;
    uint8_t data[];
};

enum { FILE_IS_LABEL = 0x8000 };

/* Where a set that is not from the zone's files comes from. */
struct set_label {
    const char *text;
    enum {
        LABEL_PLAIN,
        LABEL_FILE,
        LABEL_HOST,
        LABEL_UPDATE,
        LABEL_CONTAINER,
        LABEL_PROXIED, /* a container or router behind a reverse proxy */
        LABEL_PREFIX,  /* as LABEL_FILE, with the prefix of an interface put in */
        LABEL_KINDS
    } kind; /* for an update, `text` is the key and the line the time */
};

enum reverse_mode { REVERSE_NONE, REVERSE_PRIVATE, REVERSE_ALL };

/* What an overlay answers for: every type of the names in its file, or only the types there. */
enum overlay_mode { OVERLAY_NONE, OVERLAY_NAMES, OVERLAY_TYPES };

enum { INTERFACE_NAME_SIZE = 16 };

struct zone_options {
    char prefix[INTERFACE_NAME_SIZE]; /* the interface; or empty */
    enum overlay_mode overlay;
    bool generated_serial;
    enum reverse_mode reverse;
};

/* A secondary may hold other records under a serial that is not fresh. */
enum serial_use { SERIAL_FRESH, SERIAL_REUSED, SERIAL_BEHIND };

struct zone {
    atomic_uint references;
    enum serial_use serial_use;
    uint32_t highest_serial; /* the highest that it was served with, unless SERIAL_FRESH */
    bool is_restored;        /* from its last good copy under `state`, and not from its file */
    bool is_shared;          /* other threads may be reading it */
    struct zone *below;      /* what this is a layer over (layer.h), or NULL */
    uint32_t first_offset;   /* offsets run on through the layers */
    const struct zone_node *apex;
    struct index index; /* name -> offset of its node, in units of four bytes */
    struct buffer block;
    bool has_cuts; /* delegations or DNAMEs */
    struct zone_options options;
    struct rrset soa;
    struct buffer reverse[2]; /* IPv4 and IPv6; see reverse.h */
    struct buffer denials;    /* see denials.h */
    struct rdata nsec3;       /* the NSEC3PARAM in use; empty with NSEC */
    size_t record_count;
    uint64_t digest;      /* of all that is served, except the serial */
    uint64_t part_digest; /* the same with serial, order and places; 0 unless it is for followers */
    const char **files;
    size_t file_count;
    struct buffer labels;
    struct arena arena;
};

struct zone *zone_hold(struct zone *zone);
void zone_release(struct zone *zone);

static inline const uint8_t *zone_origin(const struct zone *zone)
{
    return zone->apex->name;
}
static inline uint32_t zone_serial(const struct zone *zone)
{
    return soa_serial(rrset_first(zone->soa));
}
/* The SOA record with the TTL of a negative answer (RFC 2308). */
static inline struct rrset zone_negative_soa(const struct zone *zone)
{
    struct rrset soa = zone->soa;
    soa.ttl = MIN_OF(soa.ttl, soa_minimum(rrset_first(soa)));
    return soa;
}

/* Only before the zone is shared. */
void zone_set_serial(struct zone *zone, uint32_t serial);

/* `name` is in lower case, here and below. Finds names below delegations too. */
const struct zone_node *zone_find(const struct zone *zone, const uint8_t *name);
const struct zone_node *zone_node_at(const struct zone *zone, uint32_t offset);
uint32_t zone_offset_of(const struct zone *zone, const struct zone_node *node);
/* The highest layer that both have, or NULL. */
const struct zone *zone_shared_layer(const struct zone *a, const struct zone *b);
/* As zone_find and zone_next_node, for one layer's own nodes, removed ones too. */
const struct zone_node *layer_find(const struct zone *layer, const uint8_t *name);
const struct zone_node *layer_next_node(const struct zone *layer, const struct zone_node *node);
/* Adds one of `total` files. */
bool zone_add_file(struct zone *zone, const char *path, size_t total);
/* A zone's digest is the sum of these, so that the order of the file does not matter. */
uint64_t rrset_digest(const uint8_t *owner, struct rrset set);
/* Whether the digest is that of the set with any TTL. Not for an SOA. */
bool rrset_digest_fits(const uint8_t *owner, struct rrset set, uint64_t digest);
size_t node_size(const struct zone_node *node);

/* Sorts an array of offsets by the canonical order of their names. */
void zone_sort_offsets(const struct zone *zone, struct buffer *offsets);
/* Walks the nodes in the order of the file; start with NULL. NULL at the end. */
const struct zone_node *zone_next_node(const struct zone *zone, const struct zone_node *node);

static inline size_t zone_align(size_t size)
{
    return (size + 3) & ~(size_t)3;
}

/* A walk through the sets of a node, in the order of their types. */
struct set_walk {
    const struct zone_set_header *header; /* these two are set by set_walk_next */
    struct rrset set;
    const uint8_t *next;
    size_t left;
};

static inline struct set_walk node_sets(const struct zone_node *node)
{
    return (struct set_walk){.next = node->name + zone_align(node->name_length),
                             .left = node->set_count};
}

static inline bool set_walk_next(struct set_walk *walk)
{
    if (!walk->left)
        return false;
    const struct zone_set_header *header = (const struct zone_set_header *)(const void *)walk->next;
    walk->header = header;
    walk->set = (struct rrset){header->data, header->ttl, header->size, header->type};
    walk->next += zone_align(offsetof(struct zone_set_header, data) + header->size);
    walk->left--;
    return true;
}

/* Empty if the node has none. */
static inline struct rrset node_rrset(const struct zone_node *node, uint16_t type)
{
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);)
        if (walk.set.type == type)
            return walk.set;
    return (struct rrset){0};
}

/* False for one that hearth has generated. */
static inline bool set_is_written(const struct zone_set_header *header)
{
    return header->line || header->file & FILE_IS_LABEL;
}

/* The text is NULL for a set that was generated or transferred. */
static inline struct set_label zone_label(const struct zone *zone,
                                          const struct zone_set_header *header)
{
    return header->file & FILE_IS_LABEL
               ? BUFFER_ITEMS(&zone->labels, struct set_label)[header->file & ~FILE_IS_LABEL]
           : header->line ? (struct set_label){zone->files[header->file], LABEL_FILE}
                          : (struct set_label){NULL, LABEL_PLAIN};
}

/* The first of its sets that was written in a file, or NULL. */
const struct zone_set_header *node_written_set(const struct zone_node *node);
struct rrset node_signatures(const struct zone_node *node, uint16_t covered_type);

enum match_kind { MATCH_EXACT, MATCH_WILDCARD, MATCH_CUT, MATCH_DNAME, MATCH_NONE };

struct zone_match {
    enum match_kind kind;
    const struct zone_node *node;     /* that decides the answer; NULL for MATCH_NONE */
    const struct zone_node *encloser; /* the name itself, or its closest ancestor that exists */
};

/* The search of RFC 1034 and 4592, for a name within the zone. The type matters only for DS,
 * which lives on the parent's side of a cut. */
struct zone_match zone_match(const struct zone *zone, const uint8_t *name, uint16_t type);
