#include <ctype.h>

#include "dns/protocol.h"
#include "export/export.h"
#include "presentation/name_text.h"
#include "presentation/rdata_text.h"

static void add_set(struct buffer *out, const uint8_t *owner, struct rrset set)
{
    for (struct rdata rdata; rrset_next(&set, &rdata); buffer_add_u8(out, '\n'))
        record_print(out, owner, set.ttl, set.type, rdata);
}

void export_master(const struct zone *zone, struct buffer *out)
{
    struct buffer offsets = {0};
    for (const struct zone_node *node = NULL; (node = zone_next_node(zone, node));)
        buffer_add(&offsets, &(uint32_t){zone_offset_of(zone, node)}, sizeof(uint32_t));
    zone_sort_offsets(zone, &offsets);
    /* A first line that starts with such a name would be taken for YAML. */
    struct name_text origin = name_text(zone_origin(zone));
    if ((ispunct((uint8_t)origin.text[0]) && !strchr("._", origin.text[0])) ||
        strchr(origin.text, ':'))
        buffer_add_text(out, "$ORIGIN .\n");
    add_set(out, zone_origin(zone), zone->soa);
    for (size_t i = 0; i < BUFFER_COUNT(&offsets, uint32_t); i++) {
        const struct zone_node *node = zone_node_at(zone, BUFFER_ITEMS(&offsets, uint32_t)[i]);
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);)
            if (walk.set.type != TYPE_SOA)
                add_set(out, node->name, walk.set);
    }
    out->failed |= offsets.failed;
    buffer_free(&offsets);
}
