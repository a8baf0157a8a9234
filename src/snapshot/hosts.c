#include "snapshot/hosts.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "discovery/host_source.h"
#include "snapshot/prefixes.h"

enum { HOST_TTL = 60 };

static const struct host_source *const sources[] = {[HOSTS_FILE] = &hosts_file_source,
                                                    [HOSTS_DOCKER] = &hosts_service_source,
                                                    [HOSTS_TRAEFIK] = &hosts_service_source};

/* One entry of the config's `hosts`. */
struct hosts_entry {
    uint64_t identity; /* a hash of its setting */
    const struct host_source *source;
    void *state;
    struct host_names names;
};

static struct hosts_entry *entry_at(const struct hosts *hosts, size_t index)
{
    return BUFFER_ITEMS(&hosts->entries, struct hosts_entry) + index;
}

void hosts_free(struct hosts *hosts)
{
    for (size_t i = 0; i < BUFFER_COUNT(&hosts->entries, struct hosts_entry); i++) {
        if (entry_at(hosts, i)->state)
            entry_at(hosts, i)->source->close(entry_at(hosts, i)->state);
        buffer_free(&entry_at(hosts, i)->names.leases);
    }
    buffer_free(&hosts->entries);
    buffer_free(&hosts->prefixes);
}

static uint64_t identity_of(const struct hosts_setting *setting)
{
    const char *place = setting->url ? setting->url : setting->path;
    return hash_more(hash_more(hash_more(setting->kind, place, strlen(place)), setting->zone,
                               name_length(setting->zone)),
                     setting->addresses, setting->address_count * sizeof *setting->addresses);
}

/* After a reload that ran out of memory, the entries may be those of another config. */
static struct hosts_entry *find_entry(const struct hosts *hosts,
                                      const struct hosts_setting *setting)
{
    for (size_t i = 0; i < BUFFER_COUNT(&hosts->entries, struct hosts_entry); i++)
        if (entry_at(hosts, i)->identity == identity_of(setting))
            return entry_at(hosts, i);
    return NULL;
}

/* An entry that outlasts the reload gets its state later, when nothing can fail any more. */
static bool open_entry(struct hosts *next, const struct hosts *old,
                       const struct hosts_setting *setting, const char *state)
{
    struct hosts_entry entry = {.identity = identity_of(setting), .source = sources[setting->kind]};
    if (find_entry(next, setting))
        return true;
    if (!buffer_reserve(&next->entries, sizeof entry) ||
        (!(entry.source->outlasts_reload && find_entry(old, setting) &&
           old->state_hash == next->state_hash) &&
         !(entry.state = entry.source->open(setting, state))))
        return false;
    buffer_add(&next->entries, &entry, sizeof entry);
    return true;
}

bool hosts_configure(struct hosts *hosts, const struct config *config)
{
    struct hosts next = {.state_hash = hash_more(0, config->state, strlen(config->state))};
    for (size_t i = 0; i < config->hosts_count; i++) {
        if (!open_entry(&next, hosts, &config->hosts[i], config->state)) {
            hosts_free(&next);
            return false;
        }
    }
    for (size_t i = 0; i < config->hosts_count; i++) {
        struct hosts_entry *entry = find_entry(&next, &config->hosts[i]);
        struct hosts_entry *before = find_entry(hosts, &config->hosts[i]);
        if (before) {
            entry->names = before->names;
            before->names = (struct host_names){0};
            before->identity = 0;
        }
        if (before && !entry->state) {
            entry->state = before->state;
            before->state = NULL;
        }
        entry->source->poll(entry->state, &config->hosts[i], &entry->names);
    }
    hosts_free(hosts);
    hosts->entries = next.entries;
    hosts->state_hash = next.state_hash;
    return true;
}

void hosts_poll(struct hosts *hosts, const struct config *config)
{
    if (hosts->next_expiry && (uint32_t)time(NULL) >= hosts->next_expiry) {
        hosts->next_expiry = 0;
        hosts->version++;
    }
    hosts->version += prefixes_poll(&hosts->prefixes);
    for (size_t i = 0; i < config->hosts_count; i++) {
        struct hosts_entry *entry = find_entry(hosts, &config->hosts[i]);
        if (entry && entry->source->poll(entry->state, &config->hosts[i], &entry->names))
            hosts->version++;
    }
}

struct hosts_state *hosts_describe(const struct hosts *hosts, const struct config *config)
{
    struct hosts_state *states = calloc(config->hosts_count + 1, sizeof *states);
    for (size_t i = 0; states && i < config->hosts_count; i++) {
        const struct hosts_entry *entry = find_entry(hosts, &config->hosts[i]);
        if (!entry)
            continue;
        for (size_t j = 0; j < BUFFER_COUNT(&entry->names.leases, struct lease); j++)
            states[i].addresses += *BUFFER_ITEMS(&entry->names.leases, struct lease)[j].name != 0;
        states[i].skipped = entry->names.skipped;
        memcpy(states[i].failure, entry->names.failure.what, sizeof states[i].failure - 1);
    }
    return states;
}

static void note_expiry(struct hosts *hosts, const struct lease *lease)
{
    if (lease->expires && (!hosts->next_expiry || lease->expires < hosts->next_expiry))
        hosts->next_expiry = lease->expires;
}

void hosts_list_bindings(struct hosts *hosts, struct buffer *bindings)
{
    uint32_t now = (uint32_t)time(NULL);
    for (size_t i = 0; i < BUFFER_COUNT(&hosts->entries, struct hosts_entry); i++) {
        const struct buffer *leases = &entry_at(hosts, i)->names.leases;
        for (size_t j = 0; j < BUFFER_COUNT(leases, struct lease); j++) {
            const struct lease *lease = BUFFER_ITEMS(leases, struct lease) + j;
            if (!mac_is_set(lease->mac) || (lease->expires && lease->expires <= now))
                continue;
            note_expiry(hosts, lease);
            buffer_add(bindings, &(struct binding){lease->address, lease->mac},
                       sizeof(struct binding));
        }
    }
}

/* An update that gives a host a TXT or SSHFP record leaves it its address. */
static bool claims_name(const struct zone *zone, const struct zone_node *node)
{
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
        uint16_t type = walk.set.type;
        uint16_t file = walk.header->file;
        if (type == TYPE_A || type == TYPE_AAAA || type == TYPE_CNAME || !(file & FILE_IS_LABEL) ||
            BUFFER_ITEMS(&zone->labels, struct set_label)[file & ~FILE_IS_LABEL].kind !=
                LABEL_UPDATE)
            return true;
    }
    return false;
}

static bool is_free(const struct zone *zone, const uint8_t *name)
{
    if (!*name || !name_is_within(name, zone_origin(zone)))
        return false;
    /* The apex always has records, so only an address of its own counts. */
    if (name_equal(name, zone_origin(zone)))
        return !node_rrset(zone->apex, TYPE_A).size && !node_rrset(zone->apex, TYPE_AAAA).size;
    struct zone_match match = zone_match(zone, name, TYPE_A);
    return match.kind == MATCH_NONE || match.kind == MATCH_WILDCARD ||
           (match.kind == MATCH_EXACT && !claims_name(zone, match.node));
}

/* Of those that claim one name, the lowest rank has it. Each source of containers has a rank of its
 * own. */
enum { RANK_HOSTS_FILE, RANK_SERVICE, RANK_DEVICE = INT32_MAX };

static uint64_t rank_of(const struct lease *lease, size_t source)
{
    return lease->is_device  ? RANK_DEVICE
           : *lease->service ? RANK_SERVICE + source
                             : RANK_HOSTS_FILE;
}

/* A change's `user_data` is its rank. */
static bool is_taken(const struct changeset *changes, const uint8_t *name, uint64_t rank)
{
    const struct change *ipv4 = changeset_find(changes, name, TYPE_A, 0);
    const struct change *ipv6 = changeset_find(changes, name, TYPE_AAAA, 0);
    return (ipv4 && ipv4->user_data < rank) || (ipv6 && ipv6->user_data < rank);
}

static void add_lease(struct changeset *changes, const struct lease *lease, const char *path,
                      uint64_t rank)
{
    char service[sizeof lease->service + 300];
    struct change *change = changeset_open(changes, NULL, lease->name,
                                           lease->address.size == 4 ? TYPE_A : TYPE_AAAA, 0);
    if (!change)
        return;
    change->ttl = HOST_TTL;
    change->user_data = rank;
    if (*lease->service)
        snprintf(service, sizeof service, "%s at %.290s", lease->service, path);
    if (!change->data.size)
        changeset_label(
            changes, change,
            *lease->service
                ? (struct set_label){service, lease->is_proxied ? LABEL_PROXIED : LABEL_CONTAINER}
                : (struct set_label){path, LABEL_HOST},
            lease->line);
    change_add(change, (struct rdata){lease->address.bytes, lease->address.size});
}

static void add_leases(struct hosts *hosts, const struct config *config, const struct zone *zone,
                       uint64_t lowest, uint64_t highest, struct changeset *changes)
{
    uint32_t now = (uint32_t)time(NULL);
    for (size_t i = 0; i < config->hosts_count; i++) {
        const struct hosts_entry *entry = name_equal(config->hosts[i].zone, zone_origin(zone))
                                              ? find_entry(hosts, &config->hosts[i])
                                              : NULL;
        for (size_t j = 0; entry && j < BUFFER_COUNT(&entry->names.leases, struct lease); j++) {
            const struct lease *lease = BUFFER_ITEMS(&entry->names.leases, struct lease) + j;
            uint64_t rank = rank_of(lease, i);
            if (rank < lowest || rank > highest || (lease->expires && lease->expires <= now) ||
                !is_free(zone, lease->name) || is_taken(changes, lease->name, rank))
                continue;
            note_expiry(hosts, lease);
            add_lease(changes, lease, config->hosts[i].path, rank);
        }
    }
}

void hosts_add_records(struct hosts *hosts, const struct config *config, const struct zone *zone,
                       struct changeset *changes)
{
    add_leases(hosts, config, zone, RANK_HOSTS_FILE, RANK_HOSTS_FILE, changes);
    add_leases(hosts, config, zone, RANK_SERVICE, RANK_DEVICE - 1, changes);
    add_leases(hosts, config, zone, RANK_DEVICE, RANK_DEVICE, changes);
}
