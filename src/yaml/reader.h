/* Reads a YAML file one entry at a time, so that a large one is never held as a document. The
 * reader owns the values, and runs on the caller's thread. */
#pragma once

#include "yaml/value.h"

struct yaml_reader;

/* A walk through the entries of a map or a list. */
struct yaml_walk {
    struct yaml_value head;       /* its kind and position; a scalar's text */
    const struct yaml_value *key; /* of the current entry; NULL in a list */
    bool merged;                  /* the entry came through `<<`, and yields to any before it */
    bool keep;                    /* set by the caller: values outlive their entry */

    struct yaml_reader *reader;
    bool streaming, value_pending;
    const struct yaml_item *item, *next_item;
};

/* Moves to the next entry. Unless they were kept, the values read so far die. */
bool yaml_next(struct yaml_walk *walk);
/* The current entry's value: whole (NULL after a fault), or as a walk of its own. */
const struct yaml_value *yaml_value(struct yaml_walk *walk);
bool yaml_enter(struct yaml_walk *walk, struct yaml_walk *inner);
/* True once a fault has ended the reading, so that what is missing is no mistake. */
bool yaml_was_cut_short(const struct yaml_walk *walk);

/* Walks a document, and may stop early. Kept values live until it returns. */
typedef void yaml_consumer(struct yaml_walk *root, struct diagnostics *list, void *context);

/* After a syntax error the text is patched and read again, to find the mistakes behind it.
 * So `consume` may be called several times, and must start afresh each time. */
void yaml_read(struct source *source, yaml_consumer *consume, void *context,
               struct diagnostics *list);

/* Opens the file that an `!include` names, as a source that outlives the reading. NULL, with a
 * message in the list, if it cannot. */
typedef struct source *yaml_opener(const struct yaml_value *path, struct diagnostics *list,
                                   void *context);
/* As yaml_read, and a value `!include PATH` stands for that file's content. */
void yaml_read_with_includes(struct source *source, yaml_consumer *consume, yaml_opener *open,
                             void *context, struct diagnostics *list);
