/* The settings that go from a primary to its followers: which they are, and their text on the way.
 * The config owns that text, and the thread that reads the config calls these. For use inside
 * config/. */
#pragma once

#include "config/keys.h"

/* Keeps what a top-level entry has of them, if the config has `transfer` or `follow`. Lack of
 * memory shows in `config->shared`. */
void shared_keys_note(struct config *config, const struct yaml_item *entry);
bool shared_keys_note_flags(struct config *config, const struct config_flags *flags);
/* Reads one of the primary's, whose config is at `path`. */
void shared_keys_read(struct config *config, const char *path, const struct shared_setting *setting,
                      struct diagnostics *list);
