#include "server/reload.h"

#include <stdlib.h>
#include <string.h>

#include "server/changes.h"
#include "server/commands.h"
#include "server/listener.h"
#include "server/process.h"
#include "server/publish.h"
#include "server/upkeep.h"
#include "server/watcher.h"
#include "server/web.h"

struct reload {
    struct job job;
    struct server *server;
    struct snapshot *next; /* NULL: memory ran out, or the server is stopping */
    struct diagnostics diagnostics;
    struct changes changes;
    struct buffer refusals; /* settings that could not be put into effect */
    struct buffer logged;   /* warnings that are in the log already, for the callers */
    struct buffer callers;  /* of struct waiting_caller */
};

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
    if (!reload->next && !reload->server->stopping)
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
                      reload->next               ? ""
                      : reload->server->stopping ? "error: the server is stopping\n"
                                                 : "error: out of memory; nothing has changed\n");
        control_answer(BUFFER_ITEMS(&reload->callers, struct waiting_caller)[i].caller, &reply);
    }
    buffer_free(&reload->callers);
}

bool reload_first(struct server *server, struct config *config)
{
    struct reload reload = {.server = server};
    upkeep_watch_files(server, config, NULL);
    reload.next = snapshot_build(config, NULL, &server->stores, &reload.diagnostics);
    if (reload.next) {
        publish_snapshot(server, reload.next);
        changes_find(&reload.changes, NULL, reload.next);
        upkeep_watch_files(server, config, reload.next->files);
        watcher_listen(server->watcher);
    }
    log_outcome(&reload);
    return reload.next;
}

static void build(struct job *job)
{
    struct reload *reload = CONTAINER_OF(job, struct reload, job);
    struct server *server = reload->server;
    const struct snapshot *current = server->snapshot;
    log_copy_warnings(&reload->logged);
    upkeep_watch_files(server, current->config, current->files);
    struct config *config = config_load(server->flags, &reload->diagnostics);
    struct buffer mistakes = {0};
    if (!config) {
        diagnostics_render(&reload->diagnostics, &mistakes);
        buffer_add_text(&reload->changes.warnings, "warning: keeping the last good config\n");
    }
    reload->next = snapshot_build(config ? config : config_hold(current->config), current,
                                  &server->stores, &reload->diagnostics);
    if (reload->next) {
        if (!config)
            reload->next->config_mistakes =
                arena_copy_text(&reload->next->files->arena, buffer_text(&mistakes), mistakes.size);
        changes_find(&reload->changes, current, reload->next);
        upkeep_watch_files(server, reload->next->config, reload->next->files);
    }
    buffer_free(&mistakes);
    log_copy_warnings(NULL);
}

static bool is_touched(const uint8_t *name, const void *context)
{
    const struct changes *changes = context;
    return changes->touched_all || catalog_closest(&changes->touched, name);
}

static void move_sockets(struct server *server, const struct config *old,
                         const struct config *config, struct buffer *refusals)
{
    struct problem problem;
    if (!listeners_update(server, config, &problem)) {
        problem_render(&problem, refusals);
        buffer_add_text(refusals, "warning: still listening on the addresses from before\n");
    } else {
        listeners_report_absent(config, NULL);
    }
    listeners_staff(server);
    if (!web_update(server, config, &problem))
        problem_render(&problem, refusals);
    if (strcmp(old->state, config->state) != 0)
        commands_listen(server, config->state);
    if (strcmp(old->user ? old->user : "", config->user ? config->user : "") != 0)
        buffer_add_text(refusals, "error: a change of 'user' takes a restart\n");
}

static void swap_in(struct server *server, struct reload *reload)
{
    const struct config *config = reload->next->config;
    struct config *old = config_hold(server->snapshot->config);
    publish_snapshot(server, reload->next);
    log_set_level(config->log_level);
    cache_set_limits(&server->cache, config->cache);
    upstream_configure(&server->upstream, &config->resolver);
    if (reload->changes.touched_all || catalog_count(&reload->changes.touched))
        resolver_forget(server->upstream.resolver, is_touched, &reload->changes);
    upstream_wake(&server->upstream);
    log_copy_warnings(&reload->logged);
    move_sockets(server, old, config, &reload->refusals);
    log_copy_warnings(NULL);
    watcher_listen(server->watcher);
    upkeep_follow_config(server);
    config_release(old);
}

static void finish(struct job *job)
{
    struct reload *reload = CONTAINER_OF(job, struct reload, job);
    struct server *server = reload->server;
    server->reload = NULL;
    if (server->stopping) {
        snapshot_free(reload->next);
        reload->next = NULL;
        changes_free(&reload->changes);
    } else if (reload->next) {
        swap_in(server, reload);
    }

    bool quiet = !reload->changes.summary.size;
    bool rejected = reload->diagnostics.errors || reload->refusals.size || !reload->next;
    server->stats.reloads[rejected]++;
    answer_callers(reload, rejected);
    if (!server->stopping)
        process_notify_ready();
    log_outcome(reload);
    if (!server->stopping)
        log_info("reloaded%s", rejected ? ", but not everything"
                               : quiet  ? "; no zone has changed"
                                        : "");
    free(reload);
    if (server->reload_again && !server->stopping)
        reload_start(server);
}

void reload_start(struct server *server)
{
    server->reload_again = server->reload;
    if (server->reload)
        return;
    struct buffer callers = server->reload_callers;
    server->reload_callers = (struct buffer){0};
    struct reload *reload = malloc(sizeof *reload);
    if (!reload) {
        answer_callers(&(struct reload){.server = server, .callers = callers}, true);
        log_error("cannot reload: out of memory; nothing has changed");
        return;
    }
    *reload = (struct reload){.job = {.run = build, .finish = finish},
                              .server = server,
                              .callers = callers,
                              .changes.wants_records = callers.size};
    server->reload = reload;
    process_notify_reloading();
    job_queue_add(&server->jobs, &reload->job);
}
