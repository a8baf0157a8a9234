#include "server/configure.h"

#include <string.h>

#include "dnssec/crypto.h"
#include "os/clock.h"
#include "presentation/name_text.h"
#include "server/process.h"

bool configure_bind(struct server *server, const struct config *config, struct problem *problem)
{
    if (!listeners_update(server->listeners, config, problem))
        return false;
    /* Whoever types an address on the command line is there to correct it. */
    bool may_wait = !server->flags->listen.count && (listeners_await_address(server->listeners) ||
                                                     listeners_are_open(server->listeners));
    if (!listeners_report_absent(config, NULL) && !may_wait)
        return false;
    struct problem of_http;
    if (!web_update(server->web, config, &of_http)) {
        log_problem(&of_http);
        log_warning("DNS is served all the same, and 'http' is tried again every few seconds");
    }
    secure_load_certificate(server->secure, config);
    if (!secure_update(server->secure, config, &of_http)) {
        log_problem(&of_http);
        log_warning("the other addresses are served all the same, and this one is tried again "
                    "every few seconds");
    }
    return true;
}

static void warn_of_absent_devices(const struct snapshot *snapshot)
{
    for (const struct view_setting *view = snapshot->config->views;
         view && view < snapshot->config->views + snapshot->config->view_count; view++)
        for (size_t i = 0; i < view->name_count; i++)
            if (!devices_name_has_address(snapshot, view->names[i]))
                log_warning(
                    "no zone or lease now has an address for %s, of the view %s; if the device is "
                    "not just away, check the name, or give its MAC address",
                    name_display(view->names[i]).text, view->name);
}

void configure_crypto(const struct config *config)
{
    if (config->key_count || settings_use_crypto(&config->resolver))
        crypto_prepare();
}

void configure_maintenance(struct server *server)
{
    const struct config *config = publisher_current(server->publisher)->config;
    warn_of_absent_devices(publisher_current(server->publisher));
    cache_saver_configure(server->cache_saver);
    /* A new follower does not know yet where its primary resolves. */
    if (config->resolver_enabled &&
        (!config->follow || publisher_current(server->publisher)->replica)) {
        resolver_warm_up(server->upstream.resolver, clock_nanoseconds());
        upstream_wake(&server->upstream);
    }
    backup_job_start(server->backup_job, commands_are_listening(server->commands));
    secondaries_configure(server->secondaries);
    fetcher_reset_backoff(server->fetcher);
    consumer_configure(server->consumer);
    fetcher_start_due(server->fetcher);
    hosts_poller_configure(server->hosts_poller, publisher_current(server->publisher));
    signing_tasks_configure(server->signing);
    query_log_configure(server->query_log, config);
}

void configure_retry_sockets(struct server *server)
{
    const struct config *config = publisher_current(server->publisher)->config;
    /* What fails here was reported when the config was read. */
    struct problem reported;
    if (listeners_await_address(server->listeners)) {
        listeners_update(server->listeners, config, &reported);
        listeners_start_workers(server->listeners, config);
    }
    web_update(server->web, config, &reported);
    secure_update(server->secure, config, &reported);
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
    if (!listeners_update(server->listeners, config, &problem)) {
        problem_render(&problem, refusals);
        buffer_printf(refusals, "warning: still listening on the addresses from before%s\n",
                      listeners_await_address(server->listeners) ? ", until the new ones appear"
                                                                 : "");
    } else {
        listeners_report_absent(config, NULL);
    }
    listeners_start_workers(server->listeners, config);
    if (!web_update(server->web, config, &problem))
        problem_render(&problem, refusals);
    if (!secure_update(server->secure, config, &problem))
        problem_render(&problem, refusals);
    secure_check_certificate(server->secure);
    if (strcmp(old->state, config->state) != 0 || !commands_are_listening(server->commands)) {
        process_check_state(config->state);
        commands_listen(server->commands, config->state);
    }
    if (strcmp(old->user ? old->user : "", config->user ? config->user : "") != 0)
        buffer_add_text(refusals, "error: a change of 'user' takes a restart\n");
}

static void configure_resolver(struct server *server, const struct changes *changes)
{
    upstream_configure(&server->upstream, &publisher_current(server->publisher)->config->resolver);
    if (changes->touched_all || catalog_count(&changes->touched))
        resolver_forget(server->upstream.resolver, is_touched, changes);
    upstream_wake(&server->upstream);
}

void configure_after_follow(struct server *server, const struct changes *changes)
{
    const struct snapshot *snapshot = publisher_current(server->publisher);
    configure_resolver(server, changes);
    query_log_configure(server->query_log, snapshot->config);
    if (snapshot->replica->catalog || changes->touched_all || catalog_count(&changes->touched))
        secondaries_configure(server->secondaries);
}

void configure_after_reload(struct server *server, const struct reloaded *reloaded)
{
    const struct config *config = publisher_current(server->publisher)->config;
    log_set_level(config->log_level);
    configure_crypto(config);
    cache_set_limits(&server->cache, config->cache);
    configure_resolver(server, reloaded->changes);
    move_sockets(server, reloaded->old_config, config, reloaded->refusals);
    configure_maintenance(server);
}
