#include "zonefile/checks.h"

#include "base/limits.h"
#include "dns/protocol.h"
#include "presentation/name_text.h"

bool check_next(struct check *check)
{
    const struct zone_builder *builder = &check->draft->builder;
    while (!diagnostics_are_full(check->list) &&
           (check->record = builder_next_record(builder, check->record))) {
        if (!check->record->place.line)
            continue;
        check->node = builder_node(builder, check->zone, check->record->owner);
        check->at = draft_position(check->draft, check->record->place);
        return true;
    }
    return false;
}

static void note_set(const struct check *check, uint16_t type, const char *what)
{
    const struct zone_builder *builder = &check->draft->builder;
    const struct builder_record *record = builder_find(builder, check->record->owner, type);
    while (record && (record->type != type || record->role != RECORD_FIRST))
        record = builder_record_at(builder, record->previous);
    if (record && record->place.line)
        diagnose_note(check->list, draft_position(check->draft, record->place), "%s", what);
}

static void check_alias(const struct check *check)
{
    const struct builder_record *record = check->record;
    if (record->role != RECORD_FIRST)
        return;
    if (check->node == check->zone->apex) {
        if (record->type != TYPE_CNAME)
            return;
        diagnose_error(check->list, check->at,
                       "a CNAME cannot be at the zone's apex, which has SOA and NS records");
        diagnose_fix(check->list, "give the apex the target's addresses instead");
    } else if (!rrtype_suits_alias(record->type)) {
        diagnose_error(check->list, check->at, "%s has a CNAME, so it cannot also have %s records",
                       name_display(check->node->name).text, rrtype_text(record->type).text);
        note_set(check, TYPE_CNAME, "the CNAME is here");
        diagnose_fix(check->list,
                     "remove one of them, or move the other records to the CNAME's target");
    }
}

static void check_set(const struct check *check)
{
    const struct builder_record *record = check->record;
    if (record->role == RECORD_OVERFLOW) {
        diagnose_error(
            check->list, check->at,
            "the %s records of %s pass the limit of %d bytes, which is what fits a message",
            rrtype_text(record->type).text, name_display(check->node->name).text,
            LIMIT_RRSET_BYTES);
    } else if (record->role == RECORD_FURTHER && rrtype_has(record->type, RRTYPE_SINGLETON)) {
        diagnose_error(check->list, check->at, "%s has more than one %s record",
                       name_display(check->node->name).text, rrtype_text(record->type).text);
        note_set(check, record->type, "the first is here");
        diagnose_fix(check->list, "keep one of them");
    } else if (record->role == RECORD_FURTHER && record->type != TYPE_RRSIG &&
               record->ttl != node_rrset(check->node, record->type).ttl) {
        diagnose_warning(
            check->list, check->at,
            "records of one name and type share a TTL, so this one gets %u from the first",
            node_rrset(check->node, record->type).ttl);
    }
    if (record->type == TYPE_SOA && check->node != check->zone->apex) {
        diagnose_error(check->list, check->at,
                       "an SOA record belongs at the zone's apex, not at %s",
                       name_display(check->node->name).text);
        diagnose_fix(check->list, "give that zone a file of its own");
    }
}

/* A wildcard at the apex would match any forgotten dot, so it does not count. */
static void check_doubtful_target(struct draft *draft, const struct zone *zone,
                                  const struct doubtful_target *target)
{
    uint8_t name[NAME_SIZE];
    name_copy_lower(name, target->name);
    struct zone_match match = zone_match(zone, name, TYPE_A);
    if (zone_find(zone, name) || (match.kind != MATCH_NONE && match.encloser != zone->apex))
        return;
    draft->has_forgotten_dots = true;
    diagnose_error(draft->diagnostics, target->at,
                   "'%s' has no final dot, and is not a name in this zone", target->text);
    diagnose_fix(draft->diagnostics,
                 "write '%s.' for the outside name, or '%s' for a name in this zone", target->text,
                 name_text(target->name).text);
}

void checks_run(struct draft *draft, const struct zone *zone, bool complete)
{
    struct check check = {.draft = draft, .list = draft->diagnostics, .zone = zone};
    while (check_next(&check)) {
        check_set(&check);
        if (check.node->flags & NODE_ALIAS)
            check_alias(&check);
    }
    for (size_t i = 0;
         !draft->cut_short && i < BUFFER_COUNT(&draft->doubtful_targets, struct doubtful_target);
         i++)
        check_doubtful_target(draft, zone,
                              BUFFER_ITEMS(&draft->doubtful_targets, struct doubtful_target) + i);
    if (complete && draft->result->lacks_records) {
        diagnose_warning(check.list, (struct position){draft_source(draft, 0), 1, 1},
                         "the zone has no records");
        if (draft->format == FORMAT_NATIVE)
            diagnose_fix(
                check.list,
                "list them under 'records:', or write 'records: {}' if it is meant to be empty");
    }
}
