#include "zone/diff.h"

#include <string.h>

#include "dns/protocol.h"

static bool same_but_for_serial(struct rdata a, struct rdata b)
{
    size_t serial_at = (size_t)a.size - SOA_SERIAL_FROM_END;
    return a.size == b.size && !memcmp(a.data, b.data, serial_at) &&
           !memcmp(a.data + serial_at + 4, b.data + serial_at + 4, SOA_SERIAL_FROM_END - 4);
}

/* Both sets are sorted, so `rest` only ever moves forward. */
static bool take_equal(struct rrset *rest, struct rdata wanted)
{
    for (struct rdata rdata; rest->size; rrset_next(rest, &rdata)) {
        rdata = rrset_first(*rest);
        if (rest->type == TYPE_SOA)
            return same_but_for_serial(rdata, wanted);
        if (rdata.size == wanted.size && !memcmp(rdata.data, wanted.data, wanted.size))
            return true;
        int order = rdata_compare(rest->type, rdata, wanted);
        if (order >= 0)
            return order == 0;
    }
    return false;
}

static struct rrset counterpart(const struct zone_node *twin, struct rrset set)
{
    struct rrset none = {0};
    if (!twin)
        return none;
    struct rrset other = set.type == TYPE_RRSIG ? node_signatures(twin, rrset_covered_type(set))
                                                : node_rrset(twin, set.type);
    return other.ttl == set.ttl ? other : none;
}

struct comparison {
    const struct zone *other;
    record_visitor *visit;
    void *context;
    size_t count;
};

static void compare_node(struct comparison *comparison, const struct zone_node *node)
{
    const struct zone_node *twin = zone_find(comparison->other, node->name);
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
        struct rrset theirs = counterpart(twin, walk.set);
        struct rrset rest = walk.set;
        if (theirs.size && theirs.size == rest.size && !memcmp(theirs.data, rest.data, rest.size))
            continue;
        for (struct rdata rdata; rrset_next(&rest, &rdata);) {
            if (take_equal(&theirs, rdata))
                continue;
            comparison->count++;
            if (comparison->visit)
                comparison->visit(comparison->context, node->name, walk.set, rdata);
        }
    }
}

/* The highest of the layers above `shared` that has the name, removed or not. */
static const struct zone_node *find_above(const struct zone *zone, const struct zone *shared,
                                          const uint8_t *name)
{
    const struct zone_node *node = NULL;
    for (; zone != shared && !node; zone = zone->below)
        node = layer_find(zone, name);
    return node;
}

size_t zone_records_not_in(const struct zone *zone, const struct zone *other, record_visitor *visit,
                           void *context)
{
    struct comparison comparison = {other, visit, context, 0};
    /* Only names in the layers that the two do not share can differ. */
    const struct zone *shared = zone_shared_layer(zone, other);
    for (const struct zone *layer = zone; layer != shared; layer = layer->below)
        for (const struct zone_node *node = NULL; (node = layer_next_node(layer, node));)
            if (layer == zone || find_above(zone, shared, node->name) == node)
                compare_node(&comparison, node);
    for (const struct zone *layer = other; shared && layer != shared; layer = layer->below) {
        for (const struct zone_node *node = NULL; (node = layer_next_node(layer, node));) {
            const struct zone_node *ours = zone_find(shared, node->name);
            if (ours && find_above(other, shared, node->name) == node &&
                !find_above(zone, shared, node->name))
                compare_node(&comparison, ours);
        }
    }
    return comparison.count;
}
