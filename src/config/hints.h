/* Recognises the usual mistakes in a config, to say what was meant. It adds to the caller's list,
 * on the thread that reads the file. For use inside config/. */
#pragma once

#include "config/keys.h"

/* For a key that its section lacks. True if it has reported where the setting belongs. */
bool hint_for_misplaced_key(struct config_reading *reading, const struct yaml_value *key,
                            const struct yaml_value *value);
/* Adds the fix for a section that was given a value in place of keys. False if it has none. */
bool hint_for_section(struct config_reading *reading, const char *what,
                      const struct yaml_value *value);
/* These warn of what is valid, but almost surely not meant. */
void hint_for_domain(struct config_reading *reading, const struct yaml_value *value);
void hint_for_port(struct config_reading *reading, const struct yaml_value *value,
                   const struct upstream *upstream);
void hint_for_client(struct config_reading *reading, const struct yaml_value *value);
