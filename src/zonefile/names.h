/* Reads names as the YAML formats write them, into the caller's memory and on the caller's thread.
 * For use inside zonefile/. */
#pragma once

#include "yaml/reader.h"
#include "yaml/value.h"
#include "zonefile/draft.h"

/* These follow the rules of the native format. The first reports what is wrong. */
bool names_read_owner(struct draft *draft, const struct yaml_value *value, uint8_t name[NAME_SIZE]);
bool names_read_target(struct draft *draft, uint16_t type, struct text text,
                       const struct yaml_value *within, uint8_t out[NAME_SIZE],
                       struct problem *problem);
/* Reads the walk's entry, whose key is an owner. NULL if that is wrong or was given before. */
const struct yaml_value *names_read_entry(struct draft *draft, struct yaml_walk *walk,
                                          uint32_t *owner);
/* A mailbox, which may be written with `@`. */
bool names_read_email(struct text text, uint8_t out[NAME_SIZE], struct problem *problem);
