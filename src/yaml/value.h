/* A piece of a YAML document. Every scalar is text. Aliases and merge keys are resolved. The reader
 * owns it, and only the thread that reads the file sees it. */
#pragma once

#include "base/text.h"
#include "input/diagnostics.h"

enum yaml_kind { YAML_TEXT, YAML_LIST, YAML_MAP };

struct yaml_item {
    const struct yaml_value *key; /* NULL in a list; otherwise trimmed text */
    const struct yaml_value *value;
    struct yaml_item *next;
};

struct yaml_value {
    enum yaml_kind kind;
    bool quoted;
    uint8_t depth; /* levels of nesting inside */
    struct position at;
    struct text text;
    struct yaml_item *items;
    size_t weight; /* nodes, with aliases expanded */
};

/* True where nothing at all was written, as after `key:`. */
static inline bool yaml_is_blank(const struct yaml_value *value)
{
    return value->kind == YAML_TEXT && !value->quoted && !value->text.length;
}

/* The value under a key in any letter case; NULL if it is absent or this is no map. */
const struct yaml_value *yaml_get(const struct yaml_value *map, const char *key);
/* The items of a list. Anything else counts as a list of one, made in `single`. */
const struct yaml_item *yaml_as_list(const struct yaml_value *value, struct yaml_item *single);
/* Where a part of the value's text stands in the file. */
struct position yaml_position_of(const struct yaml_value *value, const char *part);

/* These report a value that is not what they expect. `what` names it in the message. */
bool yaml_expect(const struct yaml_value *value, enum yaml_kind kind, const char *what,
                 struct diagnostics *list);
bool yaml_to_bool(const struct yaml_value *value, const char *what, bool *out,
                  struct diagnostics *list);
bool yaml_to_duration(const struct yaml_value *value, const char *what, uint32_t *out,
                      struct diagnostics *list);
bool yaml_to_number(const struct yaml_value *value, const char *what, uint32_t least, uint32_t most,
                    uint32_t *out, struct diagnostics *list);

/* `known` ends with NULL. Returns the key's index there, or reports it and returns -1. */
int yaml_match_key(const struct yaml_value *key, const char *const *known,
                   struct diagnostics *list);
/* True if the map has no other keys than these. */
bool yaml_check_keys(const struct yaml_value *map, const char *const *known,
                     struct diagnostics *list);
void yaml_report_repeat(const struct yaml_value *key, struct position first,
                        struct diagnostics *list);
