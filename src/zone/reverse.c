#include "zone/reverse.h"

#include <stdlib.h>
#include <string.h>

#include "dns/protocol.h"
#include "dns/reverse_name.h"

/* An entry is the address, then its node's offset in network order, so it sorts as bytes. */
static size_t entry_size(size_t address_size)
{
    return address_size + 4;
}

static bool gets_pointer(struct rdata rdata, bool takes_public)
{
    struct address address = address_of(rdata.data, rdata.size, 0);
    bool is_localhost =
        address_is_loopback(&address) && (rdata.size == 16 || load_u32(rdata.data) == 0x7f000001);
    return !is_localhost && !address_is_wildcard(&address) &&
           (takes_public || address_is_private(&address));
}

static int compare_entries(const void *a, const void *b, void *size)
{
    return memcmp(a, b, *(size_t *)size);
}

/* Addresses from hosts files get PTRs in any zone. That of a reverse proxy keeps its own name. */
static struct rrset addresses_of(const struct zone *zone, const struct zone_node *node,
                                 uint16_t type, bool *takes_public)
{
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
        if (walk.set.type != type)
            continue;
        unsigned kind =
            walk.header->file & FILE_IS_LABEL ? zone_label(zone, walk.header).kind : LABEL_FILE;
        *takes_public = kind == LABEL_PREFIX || zone->options.reverse == REVERSE_ALL;
        if (kind == LABEL_HOST || kind == LABEL_CONTAINER ||
            (kind != LABEL_PROXIED && zone->options.reverse != REVERSE_NONE))
            return walk.set;
    }
    return (struct rrset){0};
}

static bool build_table(struct zone *zone, struct buffer *table, uint16_t type, size_t size)
{
    for (const struct zone_node *node = NULL; (node = layer_next_node(zone, node));) {
        bool takes_public = false;
        struct rrset set = addresses_of(zone, node, type, &takes_public);
        for (struct rdata rdata; !name_is_wildcard(node->name) && rrset_next(&set, &rdata);) {
            if (!gets_pointer(rdata, takes_public))
                continue;
            buffer_add(table, rdata.data, rdata.size);
            buffer_add_u32(table, zone_offset_of(zone, node));
        }
    }
    if (table->size && !table->failed)
        qsort_r(table->data, table->size / size, size, compare_entries, &size);
    buffer_shrink(table);
    return !table->failed;
}

bool reverse_build(struct zone *zone)
{
    return (zone->options.reverse == REVERSE_NONE && !zone->labels.size) ||
           (build_table(zone, &zone->reverse[0], TYPE_A, entry_size(4)) &&
            build_table(zone, &zone->reverse[1], TYPE_AAAA, entry_size(16)));
}

static uint16_t type_of(size_t address_size)
{
    return address_size == 4 ? TYPE_A : TYPE_AAAA;
}

/* The entry's name as the zone has it now; NULL if a higher layer has taken the address away. */
static const struct zone_node *host_of(const struct zone *zone, const uint8_t *entry, size_t size)
{
    const struct zone_node *node =
        zone_find(zone, zone_node_at(zone, load_u32(entry + size))->name);
    struct rrset set = node ? node_rrset(node, type_of(size)) : (struct rrset){0};
    for (struct rdata rdata; rrset_next(&set, &rdata);)
        if (!memcmp(rdata.data, entry, size))
            return node;
    return NULL;
}

static const struct zone_node *first_within(const struct zone *zone, const struct zone *layer,
                                            const struct prefix *prefix)
{
    const struct zone_node *host = layer->below ? first_within(zone, layer->below, prefix) : NULL;
    size_t size = prefix->address.size;
    const struct buffer *table = &layer->reverse[size == 16];
    size_t first = 0;
    for (size_t end = table->size / entry_size(size); first < end;) {
        size_t middle = (first + end) / 2;
        if (memcmp(table->data + middle * entry_size(size), prefix->address.bytes, size) < 0)
            first = middle + 1;
        else
            end = middle;
    }
    for (size_t at = first * entry_size(size); !host && at < table->size; at += entry_size(size)) {
        struct address address = address_of(table->data + at, size, 0);
        if (!prefix_contains(prefix, &address))
            break;
        host = host_of(zone, table->data + at, size);
    }
    return host;
}

void reverse_visit(const struct zone *zone,
                   void (*visit)(void *context, const struct address *address,
                                 const struct zone_node *host, uint32_t ttl),
                   void *context)
{
    for (const struct zone *done = NULL, *layer; done != zone; done = layer) {
        for (layer = zone; layer->below != done;)
            layer = layer->below;
        for (size_t size = 4; size <= 16; size += 12) {
            const struct buffer *table = &layer->reverse[size == 16];
            for (size_t at = 0; at < table->size; at += entry_size(size)) {
                const struct zone_node *host = host_of(zone, table->data + at, size);
                struct address address = address_of(table->data + at, size, 0);
                if (host)
                    visit(context, &address, host, node_rrset(host, type_of(size)).ttl);
            }
        }
    }
}

struct reverse_match reverse_find(const struct catalog *catalog, const uint8_t *name)
{
    struct prefix prefix;
    if (!reverse_name_to_prefix(name, &prefix))
        return (struct reverse_match){0};
    size_t size = prefix.address.size;
    for (size_t i = 0; i < catalog_count(catalog); i++) {
        const struct zone *zone = catalog_at(catalog, i)->zone;
        const struct zone_node *host = zone ? first_within(zone, zone, &prefix) : NULL;
        if (host)
            return (struct reverse_match){zone, prefix.bits == size * 8 ? host : NULL,
                                          type_of(size)};
    }
    return (struct reverse_match){0};
}

const uint8_t *reverse_find_host(const struct catalog *catalog, const struct address *address)
{
    struct prefix whole = {address_of(address->bytes, address->size, 0),
                           (uint8_t)(address->size * 8)};
    for (size_t i = 0; address->size && i < catalog_count(catalog); i++) {
        const struct zone *zone = catalog_at(catalog, i)->zone;
        const struct zone_node *host = zone ? first_within(zone, zone, &whole) : NULL;
        if (host)
            return host->name;
    }
    return NULL;
}
