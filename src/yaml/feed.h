/* libyaml's events, one by one. The feed owns the parser. Parsing is about half of a large file's
 * load, so it runs ahead on a thread of its own where there is a second CPU. For use inside
 * yaml/. */
#pragma once

#include <yaml.h>

#include "base/text.h"

enum { FEED_AHEAD_MIN_BYTES = 256 << 10 };

/* Its strings live until the next event is taken. */
struct feed_event {
    yaml_event_type_t type;
    bool quoted;
    uint32_t line, column; /* from 0 */
    const char *anchor;    /* for an alias, the one that it names; or NULL */
    const char *tag;       /* or NULL */
    struct text text;      /* of a scalar */
};

struct yaml_feed {
    yaml_parser_t parser;
    bool has_failed; /* only then may the caller look at `parser`, for the reason */
    yaml_event_t raw;
    struct read_ahead *ahead;
};

/* The feed starts zeroed, and must not move. False when memory runs out; close it either way. */
bool yaml_feed_open(struct yaml_feed *feed, struct text text);
bool yaml_feed_next(struct yaml_feed *feed, struct feed_event *event);
void yaml_feed_close(struct yaml_feed *feed);
