#include "resolve/cut.h"

#include "resolve/exchange.h"
#include "resolve/lookup.h"
#include "resolve/priming.h"
#include "resolve/shared_lookup.h"
#include "resolve/task.h"
#include "resolve/validate.h"

static struct candidate *add_candidate(struct cut *cut, struct address address)
{
    for (size_t i = 0; i < cut->candidate_count; i++)
        if (address_equal(&cut->candidates[i].address, &address))
            return NULL;
    if (cut->candidate_count == LIMIT_CUT_ADDRESSES)
        return NULL;
    cut->candidates[cut->candidate_count] = (struct candidate){.address = address};
    return &cut->candidates[cut->candidate_count++];
}

/* Otherwise any zone could aim our queries at this host's own services. */
static bool may_follow(const struct cut *cut, const struct address *address)
{
    static const uint8_t mapped[12] = {[10] = 0xff, 0xff};
    if (address->size == 4 ? address->bytes[0] == 0 || address->bytes[0] >= 224
                           : address_is_wildcard(address) || address->bytes[0] == 0xff ||
                                 !memcmp(address->bytes, mapped, sizeof mapped))
        return false;
    return cut->allows_loopback || !address_is_loopback(address);
}

void cut_add_addresses(struct task *task, const struct cache_entry *entry, const uint8_t *host)
{
    for (struct entry_walk walk = {.entry = entry}; entry_walk_next(&walk);) {
        if (entry->kind == ENTRY_FAILURE ||
            (walk.set.type != TYPE_A && walk.set.type != TYPE_AAAA) ||
            (host && !name_equal(walk.owner, host)))
            continue;
        for (struct rdata rdata; rrset_next(&walk.set, &rdata);) {
            struct address address =
                address_of(rdata.data, rdata.size, task->resolver->settings->port);
            if (may_follow(&task->cut, &address))
                add_candidate(&task->cut, address);
            else
                task_set_error(task, EDE_NO_REACHABLE_AUTHORITY,
                               "a referral leads to %s, which is not followed",
                               address_host_text(&address).text);
        }
    }
}

static bool add_cached_addresses(struct task *task, const uint8_t *host)
{
    static const uint16_t types[] = {TYPE_A, TYPE_AAAA};
    struct resolver *resolver = task->resolver;
    uint8_t name[NAME_SIZE];
    name_copy_lower(name, host);
    size_t before = task->cut.candidate_count;
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        struct cache_entry *entry =
            cache_find_answer(resolver->cache, name, types[i], resolver->now, true);
        if (entry && entry->kind == ENTRY_DATA) {
            cache_touch(entry, ++resolver->stamp);
            cut_add_addresses(task, entry, NULL);
        }
    }
    return task->cut.candidate_count > before;
}

void cut_add_parent_glue(struct task *task, const uint8_t *host)
{
    struct resolver *resolver = task->resolver;
    uint8_t lower[NAME_SIZE];
    name_copy_lower(lower, host);
    if (resolver_is_local(resolver, lower, TYPE_A))
        return;
    for (const uint8_t *zone = lower; *zone; zone = name_parent(zone)) {
        const struct cache_entry *delegation =
            cache_find_infra(resolver->cache, ENTRY_DELEGATION, zone, TYPE_NS, resolver->now);
        if (delegation)
            cut_add_addresses(task, delegation, lower);
    }
}

static bool has_glue(const struct cache_entry *entry, const uint8_t *host)
{
    for (struct entry_walk walk = {.entry = entry}; entry_walk_next(&walk);)
        if (walk.section == SECTION_ADDITIONAL && name_equal(walk.owner, host))
            return true;
    return false;
}

static void add_servers(struct task *task, const struct cache_entry *entry)
{
    struct cut *cut = &task->cut;
    cut_add_addresses(task, entry, NULL);
    struct rrset servers = entry_rrset(entry, TYPE_NS);
    for (struct rdata rdata; cut->name_count < LIMIT_CUT_NAMES && rrset_next(&servers, &rdata);) {
        size_t i = 0;
        while (i < cut->name_count && !name_equal(cut->names[i].name, rdata.data))
            i++;
        if (i < cut->name_count)
            continue;
        bool known = has_glue(entry, rdata.data) || add_cached_addresses(task, rdata.data);
        cut->names[cut->name_count++] =
            (struct server_name){.name = rdata.data, .has_address = known};
    }
}

void cut_add_child_servers(struct task *task)
{
    struct cut *cut = &task->cut;
    if (cut->kind != CUT_DELEGATION || cut->child_ns)
        return;
    cut->child_ns = entry_hold(cache_find_infra(task->resolver->cache, ENTRY_CHILD_NS, cut->zone,
                                                TYPE_NS, task->resolver->now));
    if (cut->child_ns)
        add_servers(task, cut->child_ns);
    for (size_t i = 0; i < cut->name_count; i++)
        add_cached_addresses(task, cut->names[i].name);
}

void cut_close(struct task *task)
{
    exchange_abandon_all(task);
    shared_lookup_leave(task);
    validate_stop(task);
    task->validation.from = NULL;
    for (size_t i = 0; i < TASK_SUBQUERIES; i++) {
        lookup_free(task->subqueries[i]);
        task->subqueries[i] = NULL;
    }
    entry_release(task->cut.delegation);
    entry_release(task->cut.child_ns);
    task->cut.delegation = task->cut.child_ns = NULL;
    task->cut.candidate_count = task->cut.name_count = task->cut.names_looked_up = 0;
}

static void open_cut(struct task *task, enum cut_kind kind, const uint8_t *zone,
                     bool allows_loopback)
{
    cut_close(task);
    task->cut.kind = kind;
    task->cut.allows_loopback = allows_loopback;
    task->cut.from_cache = task->cut.is_local = false;
    name_copy(task->cut.zone, zone);
}

void cut_open_delegation(struct task *task, struct cache_entry *delegation, bool allows_loopback)
{
    entry_hold(delegation);
    open_cut(task, *entry_name(delegation) ? CUT_DELEGATION : CUT_ROOT, entry_name(delegation),
             allows_loopback);
    task->cut.delegation = delegation;
    add_servers(task, delegation);
}

static bool any_on_loopback(struct upstreams servers)
{
    for (size_t i = 0; i < servers.count; i++)
        if (address_is_loopback(&servers.items[i].address))
            return true;
    return false;
}

static struct host_addresses addresses_of(const struct task *task, const struct upstream *server)
{
    const struct resolver_host *host = &task->resolver->host;
    struct host_addresses found = {{server->address}, !server->host, false, false};
    if (server->host && host->find_forwarder)
        found = host->find_forwarder(host->context, server->host);
    for (size_t i = 0; i < found.count; i++)
        found.items[i].port = server->address.port;
    return found;
}

static void open_configured(struct task *task, enum cut_kind kind, const uint8_t *zone,
                            struct upstreams servers)
{
    open_cut(task, kind, zone, any_on_loopback(servers));
    for (size_t i = 0; i < servers.count; i++) {
        struct host_addresses addresses = addresses_of(task, &servers.items[i]);
        for (size_t j = 0; j < addresses.count; j++) {
            struct candidate *candidate = add_candidate(&task->cut, addresses.items[j]);
            if (!candidate)
                continue;
            candidate->rank = (uint8_t)i;
            candidate->transport = servers.items[i].path       ? TRANSPORT_HTTPS
                                   : servers.items[i].tls_name ? TRANSPORT_TLS
                                                               : TRANSPORT_UDP;
            candidate->recursive = kind == CUT_FORWARD || kind == CUT_DOMAIN ||
                                   (kind == CUT_START && task->resolver->start_is_recursive[i]);
        }
    }
}

bool cut_awaits_forwarder(const struct task *task)
{
    enum { WAIT_BEFORE_NEXT_MS = 1500 };
    struct upstreams servers =
        settings_forwarders(task->resolver->settings, task->name, task->type);
    bool is_pending = false;
    bool is_first_try = false;
    for (size_t i = 0; i < servers.count; i++) {
        struct host_addresses addresses = addresses_of(task, &servers.items[i]);
        if (addresses.count)
            return is_first_try &&
                   task->resolver->now + LIMIT_DEADLINE_MS < task->deadline + WAIT_BEFORE_NEXT_MS;
        is_pending |= addresses.is_pending;
        is_first_try |= addresses.is_pending && !addresses.has_failed;
    }
    return is_pending && task->resolver->now < task->deadline;
}

static void open_root(struct task *task)
{
    struct upstreams start = task->resolver->settings->start;
    struct cache_entry *primed = priming_find_servers(task->resolver);
    if (primed)
        cut_open_delegation(task, primed, any_on_loopback(start));
    else if (start.count)
        open_configured(task, CUT_START, NAME_ROOT, start);
    else
        open_configured(task, CUT_ROOT, NAME_ROOT, root_servers());
}

static bool open_cached(struct task *task, const uint8_t *name, const uint8_t *top,
                        bool allows_loopback)
{
    struct resolver *resolver = task->resolver;
    for (; name_is_below(name, top); name = name_parent(name)) {
        struct cache_entry *delegation =
            cache_find_infra(resolver->cache, ENTRY_DELEGATION, name, TYPE_NS, resolver->now);
        if (delegation) {
            cache_touch(delegation, ++resolver->stamp);
            cut_open_delegation(task, delegation, allows_loopback);
            task->cut.from_cache = true;
            return true;
        }
    }
    return false;
}

void cut_open_closest(struct task *task, const uint8_t *name, struct cache_entry *local)
{
    const struct resolver_settings *settings = task->resolver->settings;
    const struct domain *domain = settings_find_domain(settings, task->name, task->type);
    if (local && (!domain || name_is_wildcard(domain->name) ||
                  name_is_below(entry_name(local), domain->name))) {
        /* The user wrote this delegation, so it may lead anywhere. */
        if (open_cached(task, name, entry_name(local), any_on_loopback(settings->start)))
            return;
        cut_open_delegation(task, local, true);
        task->cut.is_local = true;
    } else if (domain) {
        const uint8_t *zone = name_is_wildcard(domain->name) ? task->name : domain->name;
        if (!open_cached(task, name, zone, any_on_loopback(domain->servers)))
            open_configured(task, CUT_DOMAIN, zone, domain->servers);
    } else if (settings->forward.count) {
        open_configured(task, CUT_FORWARD, NAME_ROOT, settings->forward);
    } else if (!open_cached(task, name, NAME_ROOT, any_on_loopback(settings->start))) {
        open_root(task);
    }
}
