#include "xfer/update.h"

#include "dns/record_rules.h"
#include "presentation/name_text.h"
#include "presentation/rdata_text.h"

struct update {
    const struct zone *zone, *served;
    const struct update_setting *rights;
    struct changeset *changes;
    struct problem *why;
};

static unsigned turn_down(struct update *update, unsigned rcode, const uint8_t *name, uint16_t type,
                          const char *words)
{
    problem_describe(update->why, "%s %s %s", name_display(name).text, rrtype_text(type).text,
                     words);
    return rcode;
}

static const struct zone_node *node_of(const struct zone *zone, const uint8_t *name)
{
    uint8_t lower[NAME_SIZE];
    name_copy_lower(lower, name);
    return zone_find(zone, lower);
}

static unsigned check_prerequisite(struct update *update, const struct record *record,
                                   struct changeset *expected)
{
    const struct zone_node *node = node_of(update->served, record->owner);
    bool exists =
        node && (record->type == TYPE_ANY ? node->set_count : node_rrset(node, record->type).size);
    if (record->ttl ||
        (record->class != CLASS_IN &&
         (record->rdata.size || (record->class != CLASS_ANY && record->class != CLASS_NONE))))
        return turn_down(update, RCODE_FORMERR, record->owner, record->type, "is no prerequisite");
    if (record->class == CLASS_ANY && !exists)
        return turn_down(update, record->type == TYPE_ANY ? RCODE_NXDOMAIN : RCODE_NXRRSET,
                         record->owner, record->type, "does not exist");
    if (record->class == CLASS_NONE && exists)
        return turn_down(update, record->type == TYPE_ANY ? RCODE_YXDOMAIN : RCODE_YXRRSET,
                         record->owner, record->type, "exists");
    struct change *set = record->class == CLASS_IN
                             ? changeset_open(expected, NULL, record->owner, record->type, 0)
                             : NULL;
    if (set)
        change_add(set, record->rdata);
    update->changes->failed |= expected->failed;
    return RCODE_NOERROR;
}

static bool same_records(struct rrset a, struct rrset b)
{
    struct rdata ours;
    struct rdata theirs;
    while (a.size && b.size && rrset_next(&a, &ours) && rrset_next(&b, &theirs))
        if (rdata_compare(a.type, ours, theirs))
            return false;
    return !a.size && !b.size;
}

static unsigned check_prerequisites(struct update *update, const struct message *message)
{
    struct changeset expected = {0};
    unsigned rcode = RCODE_NOERROR;
    for (size_t i = 0; !rcode && i < message->count; i++)
        if (message->records[i].section == SECTION_ANSWER)
            rcode = check_prerequisite(update, &message->records[i], &expected);
    for (size_t i = 0; !rcode && i < changeset_count(&expected); i++) {
        const struct change *set = changeset_at(&expected, i);
        const struct zone_node *node = node_of(update->served, set->name);
        if (!node || !same_records(node_rrset(node, set->type), change_rrset(set)))
            rcode = turn_down(update, RCODE_NXRRSET, set->name, set->type, "has other records");
    }
    changeset_free(&expected);
    return rcode;
}

static bool may_change_name(const struct update *update, const uint8_t *name)
{
    const uint8_t *origin = zone_origin(update->zone);
    for (size_t i = 0; i < update->rights->name_count; i++) {
        const uint8_t *written = update->rights->names[i];
        uint8_t whole[NAME_SIZE];
        if (name_join(whole, written, name_length(written) - 1,
                      name_is_within(written, origin) ? NAME_ROOT : origin) &&
            name_is_within(name, whole))
            return true;
    }
    return !update->rights->name_count;
}

/* The serial is hearth's to keep, and hearth signs nothing. */
static bool may_change_type(const struct update *update, uint16_t type)
{
    for (size_t i = 0; i < update->rights->type_count; i++)
        if (update->rights->types[i] == type)
            return type != TYPE_SOA && type != TYPE_RRSIG;
    return !update->rights->type_count && type != TYPE_SOA && type != TYPE_RRSIG &&
           type != TYPE_NSEC && type != TYPE_NSEC3 && type != TYPE_NSEC3PARAM;
}

/* Opens a change for each of the name's sets, so that they can all be found in the changeset. */
static void open_all(struct update *update, const uint8_t *name)
{
    const struct zone_node *node = node_of(update->zone, name);
    for (struct set_walk walk = node ? node_sets(node) : (struct set_walk){0};
         set_walk_next(&walk);)
        if (walk.set.type != TYPE_SOA && walk.set.type != TYPE_RRSIG)
            changeset_open(update->changes, update->zone, name, walk.set.type, 0);
}

static bool is_apex_ns(const struct update *update, const struct change *change)
{
    return change->type == TYPE_NS && name_equal(change->name, zone_origin(update->zone));
}

/* RFC 2136 has a record ignored that would put a CNAME beside other data. */
static bool clashes(struct update *update, const struct record *record)
{
    open_all(update, record->owner);
    for (size_t i = 0; i < changeset_count(update->changes); i++) {
        const struct change *other = changeset_at(update->changes, i);
        if (other->data.size && (other->type == TYPE_CNAME) != (record->type == TYPE_CNAME) &&
            name_equal(other->name, record->owner))
            return true;
    }
    return false;
}

/* An overlay's generated NS record is never served, so it must not join a real one. */
static void drop_generated_ns(const struct update *update, struct change *change)
{
    if (!update->zone->options.overlay || !is_apex_ns(update, change))
        return;
    for (struct set_walk walk = node_sets(update->zone->apex); set_walk_next(&walk);)
        if (walk.set.type == TYPE_NS && !set_is_written(walk.header))
            change_remove(change, rrset_first(walk.set));
}

static unsigned remove_name(struct update *update, const uint8_t *name)
{
    open_all(update, name);
    for (size_t i = 0; i < changeset_count(update->changes); i++) {
        struct change *change = changeset_at(update->changes, i);
        if (!change->data.size || !name_equal(change->name, name) || is_apex_ns(update, change))
            continue;
        if (!may_change_type(update, change->type))
            return turn_down(update, RCODE_REFUSED, name, change->type,
                             "is of a type that this key may not change");
        change->data.size = 0;
    }
    return RCODE_NOERROR;
}

static unsigned apply(struct update *update, const struct record *record)
{
    bool is_well_formed =
        record->class == CLASS_IN
            ? rrtype_is_data(record->type) && rdata_has_text(record->type, record->rdata) &&
                  !record_broken_rule(record->owner, record->type, record->rdata)
        : record->class == CLASS_ANY
            ? !record->ttl && !record->rdata.size &&
                  (record->type == TYPE_ANY || rrtype_is_data(record->type))
            : record->class == CLASS_NONE && !record->ttl && rrtype_is_data(record->type) &&
                  !rdata_fault(record->type, record->rdata);
    if (!is_well_formed)
        return turn_down(update, RCODE_FORMERR, record->owner, record->type,
                         "is a malformed update");
    if (!may_change_name(update, record->owner))
        return turn_down(update, RCODE_REFUSED, record->owner, record->type,
                         "is not among the names that this key may change");
    if (record->type == TYPE_ANY)
        return remove_name(update, record->owner);
    if (!may_change_type(update, record->type))
        return turn_down(update, RCODE_REFUSED, record->owner, record->type,
                         "is of a type that this key may not change");
    struct change *change =
        record->class == CLASS_IN && clashes(update, record)
            ? NULL
            : changeset_open(update->changes, update->zone, record->owner, record->type, 0);
    if (!change)
        return RCODE_NOERROR;
    if (record->class == CLASS_IN) {
        drop_generated_ns(update, change);
        change->data.size *= !rrtype_has(record->type, RRTYPE_SINGLETON);
        change->ttl = record->ttl > TTL_MAX ? 0 : record->ttl;
        if (!change_add(change, record->rdata))
            return turn_down(update, RCODE_REFUSED, record->owner, record->type,
                             "would no longer fit a message");
    } else if (record->class == CLASS_ANY && !is_apex_ns(update, change)) {
        change->data.size = 0;
    } else if (record->class == CLASS_NONE &&
               (!is_apex_ns(update, change) || rrset_count(change_rrset(change)) > 1)) {
        change_remove(change, record->rdata);
    }
    return RCODE_NOERROR;
}

static void keep_differences(const struct update *update, struct changeset *changes)
{
    changes->failed = update->changes->failed;
    for (size_t i = 0; i < changeset_count(update->changes); i++) {
        const struct change *change = changeset_at(update->changes, i);
        const struct zone_node *node = zone_find(update->zone, change->name);
        struct rrset before = node ? node_rrset(node, change->type) : (struct rrset){0};
        bool same = same_records(before, change_rrset(change)) &&
                    (!before.size || before.ttl == change->ttl);
        struct change *kept =
            same ? NULL : changeset_open(changes, NULL, change->name, change->type, 0);
        if (kept)
            change_replace(kept, change_rrset(change));
        changes->failed |= change->data.failed;
    }
}

unsigned update_plan(const struct zone *zone, const struct zone *served,
                     const struct message *message, const struct update_setting *rights,
                     struct changeset *changes, struct problem *why)
{
    struct changeset working = {0};
    struct update update = {zone, served, rights, &working, why};
    for (size_t i = 0; i < message->count; i++) {
        const struct record *record = &message->records[i];
        if (record->section != SECTION_ADDITIONAL &&
            !name_is_within(record->owner, zone_origin(zone)))
            return turn_down(&update, RCODE_NOTZONE, record->owner, record->type,
                             "is outside the zone");
    }
    unsigned rcode = check_prerequisites(&update, message);
    for (size_t i = 0; !rcode && i < message->count; i++)
        if (message->records[i].section == SECTION_AUTHORITY)
            rcode = apply(&update, &message->records[i]);
    if (!rcode)
        keep_differences(&update, changes);
    changeset_free(&working);
    return rcode;
}
