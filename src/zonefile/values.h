/* Reads YAML values as record data into the caller's draft, on the caller's thread. For use inside
 * zonefile/. */
#pragma once

#include "yaml/value.h"
#include "zonefile/draft.h"

/* Reads presentation text, or a map of the type's fields, into draft->rdata. Reports mistakes. */
bool values_read(struct draft *draft, uint16_t type, const struct yaml_value *value);
/* The same for a map whose fields have other names: `keys` has one for each, then NULL.
 * `defaults` may give the text of a field that is left out. */
bool values_read_fields(struct draft *draft, uint16_t type, const struct yaml_value *map,
                        const char *const *keys, const char *(*defaults)(size_t field));
/* Presentation text that stands for `value`. */
bool values_read_text(struct draft *draft, uint16_t type, struct text text,
                      const struct yaml_value *value);
/* Text of any length, as the strings of a TXT record. */
bool values_split_text(struct draft *draft, struct text text, struct position at);

/* Fills `keys` with the names of the type's fields, then NULL. */
void values_field_names(const struct rrtype *type, const char *keys[RRTYPE_MAX_FIELDS + 1]);
