#include "zone/reverse_fill.h"

#include "dns/protocol.h"
#include "dns/reverse_name.h"
#include "zone/diff.h"
#include "zone/layer.h"
#include "zone/reverse.h"

struct filling {
    const struct zone *zone, *filled;
    const struct catalog *catalog;
    struct changeset changes;
};

static bool is_gap(const struct filling *filling, const uint8_t *name)
{
    return name_is_within(name, zone_origin(filling->zone)) &&
           zone_match(filling->zone, name, TYPE_PTR).kind == MATCH_NONE &&
           !changeset_find(&filling->changes, name, TYPE_PTR, 0);
}

/* With no host, the name loses its PTR. */
static void set_pointer(struct filling *filling, const uint8_t *name, const struct zone_node *host,
                        uint32_t ttl)
{
    struct change *change = changeset_open(&filling->changes, NULL, name, TYPE_PTR, 0);
    if (!change || !host)
        return;
    change->ttl = ttl;
    change_add(change, (struct rdata){host->name, host->name_length});
    changeset_label(&filling->changes, change, (struct set_label){"an automatic PTR", LABEL_PLAIN},
                    0);
}

static void add_pointer(void *filling, const struct address *address, const struct zone_node *host,
                        uint32_t ttl)
{
    uint8_t name[NAME_SIZE];
    reverse_name_of(address, name);
    if (is_gap(filling, name))
        set_pointer(filling, name, host, ttl);
}

struct zone *reverse_fill(struct zone *zone, const struct catalog *catalog)
{
    struct filling filling = {.zone = zone};
    for (size_t i = 0; i < catalog_count(catalog); i++)
        if (catalog_at(catalog, i)->zone)
            reverse_visit(catalog_at(catalog, i)->zone, add_pointer, &filling);
    struct zone *filled = zone_change(zone, &filling.changes);
    changeset_free(&filling.changes);
    return filled;
}

static void review_address(void *context, const uint8_t *owner, struct rrset set,
                           struct rdata rdata)
{
    (void)owner;
    struct filling *filling = context;
    uint8_t name[NAME_SIZE];
    if (set.type != TYPE_A && set.type != TYPE_AAAA)
        return;
    struct address address = address_of(rdata.data, rdata.size, 0);
    reverse_name_of(&address, name);
    if (!is_gap(filling, name))
        return;
    const struct zone_node *host = reverse_find(filling->catalog, name).host;
    if (host || zone_find(filling->filled, name))
        set_pointer(filling, name, host, host ? node_rrset(host, set.type).ttl : 0);
}

struct zone *reverse_refill(struct zone *zone, const struct catalog *catalog, struct zone *filled,
                            const struct catalog *before)
{
    struct filling filling = {.zone = zone, .filled = filled, .catalog = catalog};
    bool is_comparable = true;
    for (size_t i = 0; i < catalog_count(catalog); i++) {
        const struct zone *old = catalog_at(before, i)->zone;
        const struct zone *new = catalog_at(catalog, i)->zone;
        is_comparable &= !old == !new;
        if (!old || !new || old == new)
            continue;
        zone_records_not_in(old, new, review_address, &filling);
        zone_records_not_in(new, old, review_address, &filling);
    }
    struct zone *result = !is_comparable ? reverse_fill(zone, catalog)
                          : changeset_count(&filling.changes) || filling.changes.failed
                              ? zone_change(filled, &filling.changes)
                              : zone_hold(filled);
    changeset_free(&filling.changes);
    return result;
}
