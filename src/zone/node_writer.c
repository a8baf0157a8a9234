#include "zone/node_writer.h"

#include "dns/protocol.h"

static struct zone_node *node_in(struct zone *zone, uint32_t offset)
{
    return (void *)(zone->block.data + (size_t)offset * 4);
}

uint32_t node_begin(struct zone *zone, const uint8_t *name, uint32_t children, uint8_t flags)
{
    uint32_t offset = (uint32_t)(zone->block.size / 4);
    size_t length = name_length(name);
    struct zone_node *node = buffer_extend(&zone->block, sizeof *node + zone_align(length));
    if (node) {
        *node = (struct zone_node){children, 0, flags, (uint8_t)length};
        memcpy(node->name, name, length);
    }
    return offset;
}

uint8_t *node_add_set(struct zone *zone, uint32_t node, const struct zone_set_header *header)
{
    struct zone_set_header *room =
        zone->block.failed
            ? NULL
            : buffer_extend(&zone->block,
                            zone_align(offsetof(struct zone_set_header, data) + header->size));
    if (!room)
        return NULL;
    *room = *header;
    zone->block.failed |= !++node_in(zone, node)->set_count;
    return room->data;
}

void node_end(struct zone *zone, uint32_t node, bool is_apex)
{
    if (zone->block.failed)
        return;
    struct zone_node *whole = node_in(zone, node);
    bool has_nsec3 = false;
    bool has_more = is_apex || whole->children;
    for (struct set_walk walk = node_sets(whole); set_walk_next(&walk);) {
        uint16_t type = walk.set.type;
        whole->flags |= type == TYPE_CNAME            ? NODE_ALIAS
                        : type == TYPE_DNAME          ? NODE_DNAME
                        : type == TYPE_NS && !is_apex ? NODE_CUT
                                                      : 0;
        has_nsec3 |= type == TYPE_NSEC3;
        has_more |= type != TYPE_NSEC3 && type != TYPE_RRSIG;
        zone->record_count += rrset_count(walk.set);
        zone->digest += rrset_digest(whole->name, walk.set);
    }
    whole->flags |= has_nsec3 && !has_more ? NODE_HIDDEN : 0;
    zone->has_cuts |= (whole->flags & (NODE_CUT | NODE_DNAME)) != 0;
}
