#include "resolve/priming.h"

#include "resolve/task.h"

enum { PRIME_AGAIN_MS = 60000 };

struct cache_entry *priming_find_servers(struct resolver *resolver)
{
    if (resolver->settings->start.count && !resolver->warms_up)
        return NULL;
    struct cache_entry *primed =
        cache_find_infra(resolver->cache, ENTRY_DELEGATION, NAME_ROOT, TYPE_NS, resolver->now);
    if (primed) {
        cache_touch(primed, ++resolver->stamp);
    } else if (resolver->now >= resolver->next_priming) {
        resolver->next_priming = resolver->now + PRIME_AGAIN_MS;
        task_prefetch(resolver, NAME_ROOT, TYPE_NS);
    }
    return primed;
}

/* The top level that names the root's servers also names many others, so it is soon needed. These
 * queries measure the servers of both zones too. */
static void fetch_first_keys(struct resolver *resolver, const struct cache_entry *servers)
{
    uint8_t host[NAME_SIZE];
    name_copy_lower(host, rrset_first(entry_rrset(servers, TYPE_NS)).data);
    task_prefetch_for_validator(resolver, NAME_ROOT, TYPE_DNSKEY, NULL);
    if (name_labels(host) > 2)
        task_prefetch_for_validator(resolver, name_suffix(host, 1), TYPE_DNSKEY, NULL);
}

static bool has_address(const struct cache_entry *servers, const struct address *wanted,
                        uint16_t port)
{
    for (struct entry_walk walk = {.entry = servers}; entry_walk_next(&walk);) {
        for (struct rdata rdata;
             walk.section == SECTION_ADDITIONAL && rrset_next(&walk.set, &rdata);) {
            struct address address = address_of(rdata.data, rdata.size, port);
            if (address_equal(&address, wanted))
                return true;
        }
    }
    return false;
}

static bool replaces_start(const struct resolver *resolver, const struct cache_entry *servers)
{
    const struct resolver_settings *settings = resolver->settings;
    for (size_t i = 0; i < settings->start.count; i++)
        if (!resolver->warms_up ||
            !has_address(servers, &settings->start.items[i].address, settings->port))
            return false;
    return true;
}

void priming_take_response(struct task *task, const struct response *response)
{
    struct resolver *resolver = task->resolver;
    if (*task->name || task->type != TYPE_NS ||
        (task->cut.kind != CUT_ROOT && task->cut.kind != CUT_START))
        return;
    struct cache_entry *servers = response_child_ns(response, ENTRY_DELEGATION);
    if (!servers || !entry_rrset(servers, TYPE_NS).size) {
        entry_release(servers);
        return;
    }
    if (!replaces_start(resolver, servers))
        resolver->next_priming = RESOLVER_NEVER;
    else if (entry_rrset(servers, TYPE_A).size)
        resolver_store(resolver, servers, false);
    if (resolver->warms_up)
        fetch_first_keys(resolver, servers);
    entry_release(servers);
}

void priming_warm_up(struct resolver *resolver)
{
    if (resolver->warms_up || resolver->settings->forward.count ||
        !settings_closest_anchor(resolver->settings, NAME_ROOT))
        return;
    resolver->warms_up = true;
    const struct cache_entry *servers = priming_find_servers(resolver);
    if (servers)
        fetch_first_keys(resolver, servers);
}
