#include "sign/chain.h"

#include <stdlib.h>

#include "dns/protocol.h"
#include "zone/denials.h"
#include "zone/diff.h"
#include "zone/layer.h"

struct signing {
    const struct chain_order *order;
    struct signatures *signatures;
    struct zone *base;   /* what is changed: the plain zone, or the old signed one */
    struct buffer names; /* that are looked at */
    struct changeset changes;
    struct buffer nsec;
    bool touches_others; /* a cut has moved, or the TTL of every NSEC may have */
};

static bool is_made_here(uint16_t type)
{
    return type == TYPE_RRSIG || type == TYPE_NSEC;
}

static bool has_data(const struct zone_node *node)
{
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);)
        if (!is_made_here(walk.set.type))
            return true;
    return false;
}

/* NULL for a name with no records, and for one below a delegation or a DNAME. */
static const struct zone_node *find_in_chain(const struct zone *zone, const uint8_t *name)
{
    const struct zone_node *node = zone_find(zone, name);
    return node && has_data(node) &&
                   (!zone->has_cuts || zone_match(zone, name, TYPE_DS).kind == MATCH_EXACT)
               ? node
               : NULL;
}

/* At a delegation, the rest is the child's. */
static bool is_listed(const struct zone_node *node, uint16_t type)
{
    return !is_made_here(type) && (!(node->flags & NODE_CUT) || type == TYPE_NS || type == TYPE_DS);
}

/* Types come in ascending order. `window` is where the last window starts, or 0. */
static void add_type(struct buffer *nsec, size_t *window, uint16_t type)
{
    if (!*window || (!nsec->failed && nsec->data[*window] != type >> 8)) {
        *window = nsec->size;
        buffer_add_u16(nsec, type & 0xff00);
    }
    while (!nsec->failed && nsec->data[*window + 1] <= (type & 0xff) / 8) {
        nsec->data[*window + 1]++;
        buffer_add_u8(nsec, 0);
    }
    if (!nsec->failed)
        nsec->data[nsec->size - 1] |= (uint8_t)(0x80 >> type % 8);
}

static void add_nsec(struct signing *signing, const struct zone_node *node, const uint8_t *next)
{
    struct buffer *nsec = &signing->nsec;
    size_t window = 0;
    nsec->size = 0;
    buffer_add_u16(nsec, 0);
    buffer_add(nsec, next, name_length(next));
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);)
        if (walk.set.type < TYPE_RRSIG && is_listed(node, walk.set.type))
            add_type(nsec, &window, walk.set.type);
    add_type(nsec, &window, TYPE_RRSIG);
    add_type(nsec, &window, TYPE_NSEC);
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);)
        if (walk.set.type > TYPE_NSEC && is_listed(node, walk.set.type))
            add_type(nsec, &window, walk.set.type);
    signing->changes.failed |= nsec->failed;
    struct change *change =
        nsec->failed ? NULL : changeset_open(&signing->changes, NULL, node->name, TYPE_NSEC, 0);
    if (!change)
        return;
    /* Its TTL is that of a negative answer (RFC 9077). */
    struct rrset set = {nsec->data, zone_negative_soa(signing->order->plain).ttl,
                        (uint16_t)nsec->size, TYPE_NSEC};
    store_u16(nsec->data, (uint16_t)(nsec->size - 2));
    change_replace(change, set);
    signatures_give(signing->signatures, node->name, set, false, &signing->changes);
}

/* Opens an empty change for each set that the name is not to keep as it stands. */
static void clear_name(struct signing *signing, const uint8_t *name)
{
    const struct zone_node *node = zone_find(signing->base, name);
    for (struct set_walk walk = node ? node_sets(node) : (struct set_walk){0};
         set_walk_next(&walk);)
        if (signing->base != signing->order->plain || is_made_here(walk.set.type))
            changeset_open(&signing->changes, NULL, name, walk.set.type,
                           walk.set.type == TYPE_RRSIG ? rrset_covered_type(walk.set) : 0);
}

static void copy_sets(struct signing *signing, const uint8_t *name)
{
    const struct zone *plain = signing->order->plain;
    const struct zone_node *node = zone_find(plain, name);
    for (struct set_walk walk = node ? node_sets(node) : (struct set_walk){0};
         set_walk_next(&walk);) {
        bool is_soa = walk.set.type == TYPE_SOA && node == plain->apex;
        struct change *change =
            is_soa || (signing->base != plain && !is_made_here(walk.set.type))
                ? changeset_open(&signing->changes, NULL, name, walk.set.type, 0)
                : NULL;
        if (change)
            change_replace(change, is_soa ? signing->order->soa : walk.set);
        if (change && set_is_written(walk.header))
            changeset_label(&signing->changes, change, zone_label(plain, walk.header),
                            walk.header->line);
    }
}

static void sign_sets(struct signing *signing, const struct zone_node *node)
{
    for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
        bool is_soa = walk.set.type == TYPE_SOA && node == signing->order->plain->apex;
        if (is_listed(node, walk.set.type) && !(node->flags & NODE_CUT && walk.set.type == TYPE_NS))
            signatures_give(signing->signatures, node->name,
                            is_soa ? signing->order->soa : walk.set, is_soa, &signing->changes);
    }
}

/* `following` is the next of the names that are looked at, or NULL. One that is not may come before
 * it. */
static const uint8_t *find_next(const struct signing *signing, const uint8_t *name,
                                const uint8_t *following)
{
    const struct zone *old = signing->base;
    for (size_t i = denials_count_up_to(old, name); i < denials_count(old); i++) {
        const uint8_t *next = denials_at(old, i)->name;
        if (following && name_compare(next, following) >= 0)
            break;
        if (find_in_chain(signing->order->plain, next))
            return next;
    }
    return following ? following : zone_origin(old);
}

static int compare_names(const void *a, const void *b)
{
    return name_compare(*(const uint8_t *const *)a, *(const uint8_t *const *)b);
}

static void sign_names(struct signing *signing)
{
    const uint8_t **names = BUFFER_ITEMS(&signing->names, const uint8_t *);
    size_t count = BUFFER_COUNT(&signing->names, const uint8_t *);
    const uint8_t *following = NULL;
    signing->changes.failed |= signing->names.failed;
    if (count)
        qsort((void *)names, count, sizeof *names, compare_names);
    for (size_t i = count; i-- && !signing->changes.failed;) {
        if (i && name_equal(names[i], names[i - 1]))
            continue;
        const struct zone_node *node = find_in_chain(signing->order->plain, names[i]);
        clear_name(signing, names[i]);
        copy_sets(signing, names[i]);
        if (!node)
            continue;
        sign_sets(signing, node);
        add_nsec(signing, node, find_next(signing, names[i], following));
        following = names[i];
    }
}

static void add_name(struct signing *signing, const uint8_t *name)
{
    buffer_add(&signing->names, (const void *)&name, sizeof name);
}

static bool has_names_below(const struct zone *zone, const uint8_t *name)
{
    const struct zone_node *node = zone_find(zone, name);
    return node && node->children;
}

/* The name before it may get another next name. */
static void note_difference(void *context, const uint8_t *owner, struct rrset set,
                            struct rdata rdata)
{
    (void)rdata;
    struct signing *signing = context;
    const struct chain_order *order = signing->order;
    size_t before = denials_count_up_to(order->old_signed, owner);
    before -= before && name_equal(denials_at(order->old_signed, before - 1)->name, owner);
    add_name(signing, owner);
    if (before)
        add_name(signing, denials_at(order->old_signed, before - 1)->name);
    signing->touches_others |=
        set.type == TYPE_SOA ||
        ((set.type == TYPE_DNAME ||
          (set.type == TYPE_NS && !name_equal(owner, zone_origin(order->plain)))) &&
         (has_names_below(order->plain, owner) || has_names_below(order->old_plain, owner)));
}

static void note_due(struct signing *signing)
{
    const struct zone *old = signing->order->old_signed;
    for (size_t i = 0; i < denials_count(old); i++) {
        const struct zone_node *node = denials_at(old, i);
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
            if (walk.set.type == TYPE_RRSIG && signatures_are_due(signing->signatures, walk.set)) {
                add_name(signing, node->name);
                break;
            }
        }
    }
}

/* Labels stay in a zone when their sets have gone, so they are shed now and then. */
static bool list_changed_names(struct signing *signing)
{
    enum { SPARE_LABELS = 1000 };
    const struct chain_order *order = signing->order;
    if (!order->old_signed || !zone_shared_layer(order->plain, order->old_plain) ||
        order->old_signed->labels.size >
            order->plain->labels.size + SPARE_LABELS * sizeof(struct set_label))
        return false;
    add_name(signing, zone_origin(order->plain));
    zone_records_not_in(order->plain, order->old_plain, note_difference, signing);
    zone_records_not_in(order->old_plain, order->plain, note_difference, signing);
    if (order->renews)
        note_due(signing);
    return !signing->touches_others;
}

struct zone *chain_sign(const struct chain_order *order, struct signatures *signatures,
                        bool *is_whole)
{
    struct signing signing = {.order = order, .signatures = signatures, .base = order->old_signed};
    if ((*is_whole = !list_changed_names(&signing))) {
        signing.base = order->plain;
        signing.names.size = 0;
        for (const struct zone_node *node = NULL; (node = zone_next_node(order->plain, node));)
            add_name(&signing, node->name);
    }
    sign_names(&signing);
    struct zone *zone = zone_change(signing.base, &signing.changes);
    changeset_free(&signing.changes);
    buffer_free(&signing.names);
    buffer_free(&signing.nsec);
    return zone;
}
