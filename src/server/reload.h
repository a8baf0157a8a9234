/* A reload: the writer thread reads the files, then the event loop publishes the snapshot and
 * reports. It owns the watcher and the reload under way. For use inside server/. */
#pragma once

#include "net/control.h"
#include "snapshot/changes.h"
#include "snapshot/publisher.h"
#include "stats/stats.h"

struct reloader;

/* A reload whose snapshot has just been published. */
struct reloaded {
    const struct config *old_config;
    const struct changes *changes;
    struct buffer *refusals; /* takes the settings that could not be put into effect */
};

struct reloader_setup {
    struct event_base *base;
    const struct config_flags *flags;
    struct publisher *publisher;
    struct stats *stats;
    /* Has the other parts follow the new config. */
    void (*on_reloaded)(void *context, const struct reloaded *reloaded);
    void *context;
};

/* NULL when memory runs out. */
struct reloader *reloader_new(const struct reloader_setup *setup);
/* The publisher must have stopped. */
void reloader_free(struct reloader *reloader);

/* Publishes the first snapshot, from the calling thread. Takes over the config. */
bool reloader_load_first(struct reloader *reloader, struct config *config);
/* While one is under way, any number of calls make one more follow it. */
void reloader_start(struct reloader *reloader);
/* The same, and answers the caller with the outcome. False when memory runs out. */
bool reloader_start_for(struct reloader *reloader, struct control_caller *caller);

/* Writes the messages to the log, and empties the list. */
void reload_log_diagnostics(struct diagnostics *list);
