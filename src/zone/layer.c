#include "zone/layer.h"

#include <stdlib.h>

#include "base/hash.h"
#include "dns/protocol.h"
#include "zone/denials.h"
#include "zone/node_writer.h"
#include "zone/reverse.h"

enum { SMALL_LAYER_NODES = 256, LAYER_RATIO = 8 };

struct node_plan {
    const uint8_t *name;
    const struct zone_node *old;
    uint32_t parent, children;
    uint32_t last_change; /* plus one; each leads to the one before it */
    bool has_wildcard, exists;
};

struct planned_set {
    struct rrset set;
    uint16_t file;
    uint32_t line;
};

struct layering {
    struct zone *old, *layer;
    const struct changeset *changeset;
    struct buffer plans, sets;
    struct index by_name, by_label;
    uint32_t *earlier;
    bool failed;
};

static struct node_plan *plan_at(const struct layering *layering, uint32_t number)
{
    return BUFFER_ITEMS(&layering->plans, struct node_plan) + number;
}

/* Ancestors are planned first, so the apex is 0. */
static uint32_t plan_node(struct layering *layering, const uint8_t *name)
{
    struct index_search search =
        index_search(&layering->by_name, hash_quick(name, name_length(name)));
    while (!layering->failed && index_next(&layering->by_name, &search))
        if (name_equal(plan_at(layering, search.value)->name, name))
            return search.value;
    const struct zone_node *old = zone_find(layering->old, name);
    struct node_plan plan = {
        .name = name,
        .old = old,
        .parent = old == layering->old->apex ? 0 : plan_node(layering, name_parent(name)),
        .children = old ? old->children : 0,
        .has_wildcard = old && old->flags & NODE_HAS_WILDCARD};
    buffer_add(&layering->plans, &plan, sizeof plan);
    layering->failed |= layering->plans.failed ||
                        !index_add(&layering->by_name, search.hash, layering->by_name.count);
    return layering->failed ? 0 : layering->by_name.count - 1;
}

static uint16_t number_label(struct layering *layering, struct set_label label)
{
    struct zone *layer = layering->layer;
    uint32_t count = layering->by_label.count;
    if (!label.text || layering->failed)
        return 0;
    struct index_search search =
        index_search(&layering->by_label, hash_quick(label.text, strlen(label.text)));
    while (index_next(&layering->by_label, &search)) {
        struct set_label known = BUFFER_ITEMS(&layer->labels, struct set_label)[search.value];
        if (known.kind == label.kind && !strcmp(known.text, label.text))
            return (uint16_t)(search.value | FILE_IS_LABEL);
    }
    label.text = arena_copy_text(&layer->arena, label.text, strlen(label.text));
    buffer_add(&layer->labels, &label, label.text ? sizeof label : 0);
    layering->failed |= !label.text || layer->labels.failed || count == FILE_IS_LABEL - 1 ||
                        !index_add(&layering->by_label, search.hash, count);
    return (uint16_t)(count | FILE_IS_LABEL);
}

static int compare_sets(const void *left, const void *right)
{
    struct rrset a = ((const struct planned_set *)left)->set;
    struct rrset b = ((const struct planned_set *)right)->set;
    return a.type != b.type ? a.type - b.type : rrset_covered_type(a) - rrset_covered_type(b);
}

/* Lists the node's sets as they are to be, and returns their number. */
static size_t gather_sets(struct layering *layering, const struct node_plan *plan)
{
    bool adds_alias = false;
    bool adds_data = false;
    layering->sets.size = 0;
    for (uint32_t number = plan->last_change; number; number = layering->earlier[number - 1]) {
        const struct change *change = changeset_at(layering->changeset, number - 1);
        layering->failed |= change->data.failed;
        if (!change->data.size)
            continue;
        adds_alias |= change->type == TYPE_CNAME;
        adds_data |= !rrtype_suits_alias(change->type);
        buffer_add(&layering->sets,
                   &(struct planned_set){change_rrset(change),
                                         number_label(layering, change->label), change->line},
                   sizeof(struct planned_set));
    }
    for (struct set_walk walk = plan->old ? node_sets(plan->old) : (struct set_walk){0};
         set_walk_next(&walk);) {
        uint16_t type = walk.set.type;
        bool displaced = type == TYPE_CNAME
                             ? adds_data
                             : adds_alias && !rrtype_suits_alias(type) && type != TYPE_SOA;
        if (!displaced && !changeset_find(layering->changeset, plan->name, type,
                                          type == TYPE_RRSIG ? rrset_covered_type(walk.set) : 0))
            buffer_add(&layering->sets,
                       &(struct planned_set){walk.set, walk.header->file, walk.header->line},
                       sizeof(struct planned_set));
    }
    size_t count = BUFFER_COUNT(&layering->sets, struct planned_set);
    if (count > 1)
        qsort(layering->sets.data, count, sizeof(struct planned_set), compare_sets);
    layering->failed |= layering->sets.failed || count > UINT16_MAX;
    return count;
}

/* From the leaves up, as a name exists for as long as one below it does. */
static void settle_existence(struct layering *layering)
{
    for (uint32_t number = layering->by_name.count; number--;) {
        struct node_plan *plan = plan_at(layering, number);
        struct node_plan *parent = plan_at(layering, plan->parent);
        plan->exists = plan->children || gather_sets(layering, plan);
        if (!number || plan->exists == (plan->old != NULL))
            continue;
        parent->children = plan->exists ? parent->children + 1 : parent->children - 1;
        if (name_is_wildcard(plan->name))
            parent->has_wildcard = plan->exists;
    }
}

static void write_node(struct layering *layering, const struct node_plan *plan)
{
    struct zone *layer = layering->layer;
    size_t count = gather_sets(layering, plan);
    uint32_t offset = node_begin(layer, plan->name, plan->children,
                                 !plan->exists        ? NODE_REMOVED
                                 : plan->has_wildcard ? NODE_HAS_WILDCARD
                                                      : 0);
    for (size_t i = 0; i < count; i++) {
        const struct planned_set *planned = BUFFER_ITEMS(&layering->sets, struct planned_set) + i;
        struct rrset set = planned->set;
        uint8_t *data = node_add_set(
            layer, offset,
            &(struct zone_set_header){set.ttl, planned->line, planned->file, set.type, set.size});
        if (data)
            memcpy(data, set.data, set.size);
    }
    node_end(layer, offset, plan == plan_at(layering, 0));
    for (struct set_walk walk = plan->old ? node_sets(plan->old) : (struct set_walk){0};
         set_walk_next(&walk);) {
        layer->record_count -= rrset_count(walk.set);
        layer->digest -= rrset_digest(plan->name, walk.set);
    }
    layering->failed |=
        !index_add(&layer->index, hash_quick(plan->name, name_length(plan->name)), offset);
}

static bool copy_node(struct zone *to, const struct zone_node *node)
{
    if (node->flags & NODE_REMOVED && !to->below)
        return true;
    uint32_t offset = (uint32_t)(to->block.size / 4);
    buffer_add(&to->block, node, node_size(node));
    return !to->block.failed &&
           index_add(&to->index, hash_quick(node->name, node->name_length), offset);
}

/* A changed node keeps its place, and so its precedence for an automatic PTR. */
static bool absorb_below(struct zone *layer)
{
    struct zone *lower = layer->below;
    struct zone merged = {.below = lower->below};
    bool copied = true;
    for (const struct zone_node *node = NULL; copied && (node = layer_next_node(lower, node));) {
        const struct zone_node *newer = layer_find(layer, node->name);
        copied = copy_node(&merged, newer ? newer : node);
    }
    for (const struct zone_node *node = NULL; copied && (node = layer_next_node(layer, node));)
        copied = layer_find(lower, node->name) || copy_node(&merged, node);
    buffer_free(&layer->block);
    index_free(&layer->index);
    layer->block = merged.block;
    layer->index = merged.index;
    layer->below = zone_hold(lower->below);
    layer->first_offset = lower->first_offset;
    zone_release(lower);
    return copied;
}

static void start_layer(struct layering *layering)
{
    struct zone *old = layering->old;
    struct zone *layer = layering->layer;
    *layer = (struct zone){.references = 1,
                           .below = zone_hold(old),
                           .first_offset = old->first_offset + (uint32_t)(old->block.size / 4),
                           .has_cuts = old->has_cuts,
                           .options = old->options,
                           .record_count = old->record_count,
                           .digest = old->digest};
    for (size_t i = 0; i < old->file_count; i++)
        layering->failed |= !zone_add_file(layer, old->files[i], old->file_count);
    for (size_t i = 0; i < BUFFER_COUNT(&old->labels, struct set_label); i++)
        number_label(layering, BUFFER_ITEMS(&old->labels, struct set_label)[i]);
}

static bool build_layer(struct layering *layering)
{
    struct zone *layer = layering->layer;
    start_layer(layering);
    plan_node(layering, zone_origin(layering->old));
    for (uint32_t i = 0; i < changeset_count(layering->changeset) && !layering->failed; i++) {
        struct node_plan *plan =
            plan_at(layering, plan_node(layering, changeset_at(layering->changeset, i)->name));
        layering->earlier[i] = plan->last_change;
        plan->last_change = i + 1;
    }
    if (layering->failed)
        return false;
    settle_existence(layering);
    for (uint32_t number = 0; number < layering->by_name.count; number++)
        write_node(layering, plan_at(layering, number));
    bool built = !layering->failed && !layer->block.failed;
    while (built && layer->below &&
           layer->below->index.count <=
               MAX_OF((size_t)layer->index.count * LAYER_RATIO, (size_t)SMALL_LAYER_NODES))
        built = absorb_below(layer);
    if (!built)
        return false;
    buffer_shrink(&layer->block);
    layer->apex = layer_find(layer, zone_origin(layering->old));
    layer->soa = node_rrset(layer->apex, TYPE_SOA);
    return denials_build(layer, layering->old) && reverse_build(layer);
}

struct zone *zone_change(struct zone *zone, const struct changeset *changeset)
{
    struct layering layering = {.old = zone,
                                .changeset = changeset,
                                .earlier =
                                    calloc(changeset_count(changeset) + 1, sizeof(uint32_t))};
    layering.layer = layering.earlier && !changeset->failed ? malloc(sizeof *zone) : NULL;
    bool built = layering.layer && build_layer(&layering);
    buffer_free(&layering.plans);
    buffer_free(&layering.sets);
    index_free(&layering.by_name);
    index_free(&layering.by_label);
    free(layering.earlier);
    if (built)
        return layering.layer;
    zone_release(layering.layer);
    return NULL;
}
