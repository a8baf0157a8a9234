#include "server/reload.h"

#include <stdlib.h>
#include <string.h>

#include "net/certificate.h"
#include "server/process.h"
#include "server/watcher.h"

struct reloader {
    struct reloader_setup setup;
    struct watcher *watcher;
    bool is_reloading, must_repeat;
    struct buffer callers; /* of struct waiting_caller, for the next reload */
};

struct waiting_caller {
    struct control_caller *caller;
};

struct reload {
    struct job job;
    struct reloader *reloader;
    struct snapshot *next; /* NULL: memory ran out, or the server is stopping */
    struct diagnostics diagnostics;
    struct changes changes;
    struct buffer refusals; /* settings that could not be put into effect */
    struct buffer logged;   /* warnings that are in the log already, for the callers */
    struct buffer callers;  /* of struct waiting_caller */
};

/* `zones` may be NULL. */
static void watch_files(struct watcher *watcher, const struct config *config,
                        const struct zone_set *zones)
{
    if (!watcher_begin(watcher, config->watch))
        return;
    watcher_add(watcher, config->sought_path);
    watcher_add(watcher, config->default_zones);
    for (size_t i = 0; i < config->block.list_count; i++)
        watcher_add(watcher, block_is_url(config->block.lists[i].source)
                                 ? NULL
                                 : config->block.lists[i].source);
    for (size_t i = 0; i < config->view_count; i++)
        for (size_t j = 0; j < config->views[i].zone_count; j++)
            watcher_add(watcher, config->views[i].zones[j].path);
    for (size_t i = 0; i < config->zone_count; i++)
        watcher_add(watcher, config->zones[i].path);
    for (size_t i = 0; zones && i < zone_set_count(zones); i++) {
        const struct zone_source *source = zone_set_at(zones, i);
        watcher_add(watcher, source->path);
        for (size_t at = 0; at < source->includes.length;
             at += strlen(source->includes.data + at) + 1)
            watcher_add(watcher, source->includes.data + at);
    }
    watcher_commit(watcher);
}

static bool is_stopping(const struct reloader *reloader)
{
    return publisher_is_stopping(reloader->setup.publisher);
}

void reload_log_diagnostics(struct diagnostics *list)
{
    struct buffer text = {0};
    diagnostics_render(list, &text);
    log_verbatim(list->errors ? LOG_LEVEL_ERROR : LOG_LEVEL_WARNING, buffer_text(&text));
    buffer_free(&text);
    diagnostics_free(list);
}

static void log_outcome(struct reload *reload)
{
    reload_log_diagnostics(&reload->diagnostics);
    log_verbatim(LOG_LEVEL_INFO, buffer_text(&reload->changes.summary));
    log_verbatim(LOG_LEVEL_WARNING, buffer_text(&reload->changes.warnings));
    log_verbatim(LOG_LEVEL_ERROR, buffer_text(&reload->refusals));
    if (!reload->next && !is_stopping(reload->reloader))
        log_error("out of memory while reading the zones");
    changes_free(&reload->changes);
    buffer_free(&reload->refusals);
    buffer_free(&reload->logged);
}

static void answer_callers(struct reload *reload, bool rejected)
{
    for (size_t i = 0; i < BUFFER_COUNT(&reload->callers, struct waiting_caller); i++) {
        struct control_reply reply = {.status = rejected};
        buffer_add_text(&reply.results, reload->changes.details.size || rejected
                                            ? buffer_text(&reload->changes.details)
                                            : "no zone has changed\n");
        diagnostics_render(&reload->diagnostics, &reply.messages);
        buffer_printf(&reply.messages, "%s%s%s%s", buffer_text(&reload->logged),
                      buffer_text(&reload->changes.warnings), buffer_text(&reload->refusals),
                      reload->next ? ""
                      : is_stopping(reload->reloader)
                          ? "error: the server is stopping\n"
                          : "error: out of memory; nothing has changed\n");
        control_answer(BUFFER_ITEMS(&reload->callers, struct waiting_caller)[i].caller, &reply);
    }
    buffer_free(&reload->callers);
}

bool reloader_load_first(struct reloader *reloader, struct config *config)
{
    struct reload reload = {.reloader = reloader};
    watch_files(reloader->watcher, config, NULL);
    reload.next = composer_load(publisher_composer(reloader->setup.publisher), config, NULL,
                                &reload.diagnostics);
    if (reload.next) {
        publisher_publish(reloader->setup.publisher, reload.next, NULL);
        changes_find(&reload.changes, NULL, reload.next);
        watch_files(reloader->watcher, config, reload.next->files);
        watcher_listen(reloader->watcher);
    }
    log_outcome(&reload);
    return reload.next;
}

static void build(struct job *job)
{
    struct reload *reload = CONTAINER_OF(job, struct reload, job);
    struct reloader *reloader = reload->reloader;
    const struct snapshot *current = publisher_current(reloader->setup.publisher);
    log_copy_warnings(&reload->logged);
    /* Files are watched before they are read, so that no change is missed. New ones are added
     * afterwards. */
    watch_files(reloader->watcher, config_own(current->config), current->files);
    struct config *config = config_load(reloader->setup.flags, &reload->diagnostics);
    struct buffer mistakes = {0};
    if (!config) {
        diagnostics_render(&reload->diagnostics, &mistakes);
        buffer_add_text(&reload->changes.warnings, "warning: keeping the last good config\n");
    }
    if (config && config->secure_listen_count)
        certificate_check(config->certificate, config->certificate_key, config->user,
                          &reload->diagnostics);
    reload->next = composer_load(publisher_composer(reloader->setup.publisher),
                                 config ? config : config_hold(config_own(current->config)),
                                 current, &reload->diagnostics);
    if (reload->next) {
        if (!config)
            reload->next->config_mistakes =
                arena_copy_text(&reload->next->files->arena, buffer_text(&mistakes), mistakes.size);
        changes_find(&reload->changes, current, reload->next);
        watch_files(reloader->watcher, config_own(reload->next->config), reload->next->files);
    }
    buffer_free(&mistakes);
    log_copy_warnings(NULL);
}

static void swap_in(struct reloader *reloader, struct reload *reload)
{
    const struct reloader_setup *setup = &reloader->setup;
    struct config *old = config_hold(publisher_current(setup->publisher)->config);
    publisher_publish(setup->publisher, reload->next, NULL);
    log_copy_warnings(&reload->logged);
    setup->on_reloaded(setup->context,
                       &(struct reloaded){old, &reload->changes, &reload->refusals});
    log_copy_warnings(NULL);
    watcher_listen(reloader->watcher);
    config_release(old);
}

static void finish(struct job *job)
{
    struct reload *reload = CONTAINER_OF(job, struct reload, job);
    struct reloader *reloader = reload->reloader;
    reloader->is_reloading = false;
    if (is_stopping(reloader)) {
        snapshot_free(reload->next);
        reload->next = NULL;
        changes_free(&reload->changes);
    } else if (reload->next) {
        swap_in(reloader, reload);
    }

    bool quiet = !reload->changes.summary.size;
    bool rejected = reload->diagnostics.errors || reload->refusals.size || !reload->next ||
                    reload->next->files->has_unusable_journal ||
                    signing_has_failure(&reload->next->signing);
    stats_count_reload(reloader->setup.stats, rejected);
    answer_callers(reload, rejected);
    if (!is_stopping(reloader))
        process_notify_ready();
    log_outcome(reload);
    if (!is_stopping(reloader))
        log_info("reloaded%s", rejected ? ", but not everything"
                               : quiet  ? "; no zone has changed"
                                        : "");
    free(reload);
    if (reloader->must_repeat && !is_stopping(reloader))
        reloader_start(reloader);
}

void reloader_start(struct reloader *reloader)
{
    reloader->must_repeat = reloader->is_reloading;
    if (reloader->is_reloading)
        return;
    struct buffer callers = reloader->callers;
    reloader->callers = (struct buffer){0};
    struct reload *reload = malloc(sizeof *reload);
    if (!reload) {
        answer_callers(&(struct reload){.reloader = reloader, .callers = callers}, true);
        log_error("cannot reload: out of memory; nothing has changed");
        return;
    }
    *reload = (struct reload){.job = {.run = build, .finish = finish},
                              .reloader = reloader,
                              .callers = callers,
                              .changes.wants_records = callers.size};
    reloader->is_reloading = true;
    process_notify_reloading();
    publisher_add_job(reloader->setup.publisher, &reload->job);
}

bool reloader_start_for(struct reloader *reloader, struct control_caller *caller)
{
    struct waiting_caller waiting = {caller};
    if (!buffer_reserve(&reloader->callers, sizeof waiting))
        return false;
    buffer_add(&reloader->callers, &waiting, sizeof waiting);
    reloader_start(reloader);
    return true;
}

static void on_files_changed(void *reloader)
{
    reloader_start(reloader);
}

struct reloader *reloader_new(const struct reloader_setup *setup)
{
    struct reloader *reloader = malloc(sizeof *reloader);
    if (!reloader)
        return NULL;
    *reloader = (struct reloader){.setup = *setup,
                                  .watcher = watcher_new(setup->base, on_files_changed, reloader)};
    if (reloader->watcher)
        return reloader;
    free(reloader);
    return NULL;
}

void reloader_free(struct reloader *reloader)
{
    if (!reloader)
        return;
    watcher_free(reloader->watcher);
    buffer_free(&reloader->callers);
    free(reloader);
}
