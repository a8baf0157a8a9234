/* A view is a snapshot of its own: the main one's zones, with the view's laid over them. */
#pragma once

#include "server/snapshot.h"

/* Gives each view its files: those of `previous` if `list` is NULL, or else read again. */
bool views_open(struct snapshot *snapshot, const struct snapshot *previous,
                struct diagnostics *list);
/* Once the main catalog is complete. */
bool views_compose(struct snapshot *snapshot);
void views_free(struct snapshot *snapshot);

/* The first view that the client is in, or else the snapshot itself. */
static inline const struct snapshot *views_choose(const struct snapshot *snapshot,
                                                  const struct link_prefixes *links,
                                                  const struct address *client)
{
    for (size_t i = 0; i < snapshot->config->view_count; i++)
        if (access_allows(&snapshot->config->views[i].clients, links, client))
            return &snapshot->views[i];
    return snapshot;
}
