/* Loads the block lists that a config names: files, and the copies of downloads under `state`. The
 * snapshot holds them. Loading waits for the disk, so it runs on the writer thread or a
 * download's. */
#pragma once

#include "config/config.h"

/* One for each list; an unchanged or unreadable one is shared with `old`, which is for
 * `old_config` and may be NULL. With no `list`, nothing is read. Those of a primary are left empty.
 * NULL when memory runs out. */
struct listed *lists_load(const struct config *config, const struct config *old_config,
                          const struct listed *old, struct diagnostics *list);
struct listed *lists_copy(const struct config *config, const struct listed *lists);
void lists_free(const struct config *config, struct listed *lists);

/* Reads a download and, if it is a list, keeps it under `state`. Otherwise NULL. */
struct blocklist *lists_take_download(const struct config *config, const char *url,
                                      const struct buffer *content, struct problem *problem);
/* As in "1200 names; 3 lines not understood, the first is line 7". */
void lists_describe(const struct blocklist *list, struct buffer *out);
void lists_set_failure(struct listed *listed, const char *why);
