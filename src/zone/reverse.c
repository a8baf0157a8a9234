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

static bool gets_pointer(const struct zone *zone, struct rdata rdata)
{
    struct address address = address_of(rdata.data, rdata.size, 0);
    bool is_localhost =
        address_is_loopback(&address) && (rdata.size == 16 || load_u32(rdata.data) == 0x7f000001);
    return !is_localhost && !address_is_wildcard(&address) &&
           (zone->options.reverse == REVERSE_ALL || address_is_private(&address));
}

static int compare_entries(const void *a, const void *b, void *size)
{
    return memcmp(a, b, *(size_t *)size);
}

static bool build_table(struct zone *zone, struct buffer *table, uint16_t type, size_t size)
{
    for (const struct zone_node *node = NULL; (node = zone_next_node(zone, node));) {
        struct rrset set = node_rrset(node, type);
        for (struct rdata rdata; !name_is_wildcard(node->name) && rrset_next(&set, &rdata);) {
            if (!gets_pointer(zone, rdata))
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
    return zone->options.reverse == REVERSE_NONE ||
           (build_table(zone, &zone->reverse[0], TYPE_A, entry_size(4)) &&
            build_table(zone, &zone->reverse[1], TYPE_AAAA, entry_size(16)));
}

static const uint8_t *first_within(const struct buffer *table, const struct prefix *prefix)
{
    size_t size = entry_size(prefix->address.size);
    size_t first = 0;
    for (size_t end = table->size / size; first < end;) {
        size_t middle = (first + end) / 2;
        if (memcmp(table->data + middle * size, prefix->address.bytes, prefix->address.size) < 0)
            first = middle + 1;
        else
            end = middle;
    }
    if (first * size == table->size)
        return NULL;
    struct address address = address_of(table->data + first * size, prefix->address.size, 0);
    return prefix_contains(prefix, &address) ? table->data + first * size : NULL;
}

struct reverse_match reverse_find(const struct catalog *catalog, const uint8_t *name)
{
    struct prefix prefix;
    if (!reverse_name_to_prefix(name, &prefix))
        return (struct reverse_match){0};
    size_t size = prefix.address.size;
    for (size_t i = 0; i < catalog_count(catalog); i++) {
        const struct zone *zone = catalog_at(catalog, i)->zone;
        const uint8_t *entry = zone ? first_within(&zone->reverse[size == 16], &prefix) : NULL;
        if (entry)
            return (struct reverse_match){
                zone, prefix.bits == size * 8 ? zone_node_at(zone, load_u32(entry + size)) : NULL,
                size == 4 ? TYPE_A : TYPE_AAAA};
    }
    return (struct reverse_match){0};
}
