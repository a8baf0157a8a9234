#include "snapshot/preview.h"

#include <stdlib.h>

#include "presentation/name_text.h"
#include "snapshot/lists.h"
#include "snapshot/views.h"
#include "snapshot/zone_loader.h"

/* Composing would write serials and journals, so the files' zones stand in for those served. */
static struct snapshot files_only(const struct snapshot *snapshot)
{
    struct snapshot copy = *snapshot;
    copy.catalog = copy.sources = snapshot->files->catalog;
    return copy;
}

static void warn_of_unsigning(struct changes *changes, const struct snapshot *current,
                              const struct snapshot *next)
{
    for (size_t i = 0; i < BUFFER_COUNT(&current->signing, struct signing_state); i++) {
        const struct signing_state *state =
            BUFFER_ITEMS(&current->signing, struct signing_state) + i;
        if (state->expires && state->chain != CHAIN_INSECURE &&
            !snapshot_setting(next, state->origin)->signs)
            buffer_printf(&changes->warnings,
                          "warning: %s would no longer be signed, and the parent %s a DS for it\n",
                          name_display(state->origin).text,
                          state->chain ? "still has" : "may still have");
    }
}

bool preview_changes(struct changes *changes, const struct snapshot *current, struct config *config,
                     struct diagnostics *list)
{
    struct snapshot *next = calloc(1, sizeof *next);
    if (!next) {
        config_release(config);
        return false;
    }
    next->config = config;
    next->files = zone_set_load(config, NULL, current->files, list);
    next->lists = lists_load(config, current->config, current->lists, list);
    bool is_loaded = next->files && next->lists && views_open(next, current, list);
    if (is_loaded) {
        struct snapshot before = files_only(current);
        struct snapshot after = files_only(next);
        changes->wants_records = changes->is_preview = true;
        if (config->path && config->digest != current->config->digest) {
            buffer_add_printable(&changes->details, text_of(config->path));
            buffer_add_text(&changes->details, ": changed\n");
        }
        changes_find(changes, &before, &after);
        warn_of_unsigning(changes, current, &after);
    }
    snapshot_free(next);
    return is_loaded;
}
