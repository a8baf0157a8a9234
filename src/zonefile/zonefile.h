/* Reads a zone file of any format into a zone, which the caller then owns. A server calls it on the
 * writer thread. */
#pragma once

#include "input/diagnostics.h"
#include "zone/zone.h"

struct zonefile {
    struct zone *zone; /* the caller's to release; NULL if there were errors */
    bool has_origin;   /* known even for most broken files */
    uint8_t origin[NAME_SIZE];
    uint32_t origin_line; /* where the file names its zone; 0 if it does not */
    uint32_t origin_column;
    bool lacks_records;  /* nothing follows the settings, as in a file that is half written */
    bool has_empty_part; /* the same for one file of a split zone */
    /* Of all that decides the result, if that is one large file with no warning; otherwise 0. */
    uint64_t text_digest;
    struct buffer includes; /* the caller's to free: the path of each $INCLUDE, with its NUL */
};

/* `path` may be the folder of a split octoDNS zone. `origin` is NULL unless the user gave the
 * zone's name. A generated serial starts as 1. */
struct zonefile zonefile_load(const char *path, const uint8_t *origin, struct diagnostics *list);
/* The same for a file that is laid over another, and so need not have the names it points to. */
struct zonefile zonefile_load_part(const char *path, const uint8_t *origin,
                                   struct diagnostics *list);
struct zonefile zonefile_parse(struct source *source, const uint8_t *origin,
                               struct diagnostics *list);
/* For trust anchors, of which none is left out: that would turn validation off for its zone. */
struct zonefile zonefile_parse_anchors(struct source *source, struct diagnostics *list);

/* What `text_digest` would be. 0 if the file is small, or cannot be read. */
uint64_t zonefile_digest(const char *path, const uint8_t *origin, bool is_part);

/* Reads the name of a zone, into lower case. */
bool zonefile_parse_origin(struct text text, uint8_t origin[NAME_SIZE], struct problem *problem);
