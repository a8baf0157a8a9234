/* Starts, reloads and stops the test's server. The test's thread does the writer's part. */
#include "server.h"

#include "os/clock.h"
#include "server/wiring.h"
#include "snapshot/backups.h"
#include "snapshot/changes.h"
#include "snapshot/composer.h"

struct server server;

static const struct config_flags flags = {.path = "hearth.yaml"};

const struct snapshot *current_snapshot(void)
{
    return publisher_current(server.publisher);
}

struct zone *served_zone(const char *origin)
{
    const struct catalog_entry *entry =
        catalog_find(&current_snapshot()->catalog, wire_name(origin));
    return entry ? entry->zone : NULL;
}

static struct config *load_config(const char *text, struct diagnostics *list)
{
    if (text)
        put_text(flags.path,
                 printed("%s\nstate: state\n%s", text,
                         strstr(text, "resolver:") ? "" : "resolver: {enabled: false}"));
    struct config *config = config_load(&flags, list);
    ck_assert_msg(config, "%s", take_messages(list));
    return config;
}

static const char *load_zones(struct config *config, struct diagnostics *list)
{
    const struct snapshot *old = current_snapshot();
    struct snapshot *next = composer_load(publisher_composer(server.publisher), config, old, list);
    struct changes changes = {.wants_records = true};
    ck_assert_ptr_nonnull(next);
    changes_find(&changes, old, next);
    upstream_configure(&server.upstream, &next->config->resolver);
    publisher_publish(server.publisher, next, NULL);
    ck_assert(backups_save(&(struct backups){0}, next, UINT64_MAX));
    backups_prune(next);
    const char *said = printed("%s%s%s%s", take_messages(list), logged(),
                               buffer_text(&changes.details), buffer_text(&changes.warnings));
    changes_free(&changes);
    return said;
}

static void stop_server(void *unused)
{
    (void)unused;
    if (server.base)
        wiring_close(&server);
    server = (struct server){.flags = &flags};
}

const char *start_server(const char *config_text)
{
    struct diagnostics list = {0};
    stop_server(NULL);
    at_end(stop_server, NULL);
    struct config *config = load_config(config_text, &list);
    ck_assert(wiring_open(&server, config));
    return load_zones(config, &list);
}

const char *reload_server(const char *config_text)
{
    struct diagnostics list = {0};
    return load_zones(load_config(config_text, &list), &list);
}

bool poll_hosts(void)
{
    struct snapshot *next =
        composer_poll_hosts(publisher_composer(server.publisher), current_snapshot());
    if (next)
        publisher_publish(server.publisher, next, NULL);
    return next;
}

void put_in_cache(const char *line, enum entry_kind kind, enum security security)
{
    struct record record = record_from(line);
    struct entry_draft draft;
    entry_begin(&draft, kind, record.owner, record.type);
    if (record.rdata.size) {
        entry_add(&draft, SECTION_ANSWER, record.owner, rrset_from(&record));
    } else {
        struct record soa = record_from(printed(". %u SOA a. b. 1 2 3 4 5", record.ttl));
        entry_add(&draft, SECTION_AUTHORITY, soa.owner, rrset_from(&soa));
    }
    struct cache_entry *entry = entry_finish(&draft, clock_milliseconds());
    entry->security = (uint8_t)security;
    entry->for_client = true;
    cache_store(&server.cache, entry, clock_nanoseconds());
    entry_release(entry);
}

struct admin_subjects server_subjects(void)
{
    return (struct admin_subjects){
        server.environment, &server.cache,   &server.upstream,   server.stats,     server.query_log,
        server.rrl,         server.requests, server.secondaries, server.unblocker, server.producer,
        server.consumer,    server.secure,   server.publisher};
}
