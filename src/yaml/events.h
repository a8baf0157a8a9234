/* Builds libyaml's events into values, which the reader's arenas own. It runs on the thread that
 * reads the file. For use inside yaml/. */
#pragma once

#include "base/arena.h"
#include "base/index.h"
#include "yaml/feed.h"
#include "yaml/value.h"

struct yaml_reader {
    struct yaml_feed feed;
    struct feed_event event; /* the next one to be used */
    struct source *source;
    struct diagnostics *diagnostics;
    bool failed;
    bool has_bad_bytes; /* which stand in the text as U+FFFD */
    unsigned depth;
    size_t written_nodes, expanded_nodes;
    struct arena kept, passing;
    struct buffer anchors;
    struct index anchor_index;
    /* NULL if the file may include no other. */
    struct source *(*open)(const struct yaml_value *path, struct diagnostics *list, void *context);
    void *context;
    unsigned include_depth;
};

/* Call yaml_events_close whether or not it succeeds. It stops at the document's first event. */
bool yaml_events_open(struct yaml_reader *reader, struct text text);
void yaml_events_close(struct yaml_reader *reader);
bool yaml_events_advance(struct yaml_reader *reader);
struct position yaml_events_position(const struct yaml_reader *reader);

/* Steps into the list or map that starts at the current event, and out at its end. */
bool yaml_events_descend(struct yaml_reader *reader, struct yaml_value *head);
void yaml_events_ascend(struct yaml_reader *reader);

/* Builds the value or key that starts at the current event. NULL after a fault. */
const struct yaml_value *yaml_events_build(struct yaml_reader *reader, struct arena *arena);
const struct yaml_value *yaml_events_build_key(struct yaml_reader *reader, struct arena *arena);

bool yaml_events_at_include(const struct yaml_reader *reader);
bool yaml_is_merge_key(const struct yaml_value *key);
/* Appends to `*items` the entries of the maps that a merge key names. */
void yaml_events_merge(struct yaml_reader *reader, struct arena *arena,
                       const struct yaml_value *maps, struct yaml_item **items);
