#include "zonefile/warnings.h"

#include "base/hash.h"
#include "base/limits.h"
#include "dns/nsec3.h"
#include "dns/protocol.h"
#include "dns/reverse_name.h"
#include "presentation/name_text.h"
#include "zonefile/checks.h"

static bool has_address(const struct zone_node *node)
{
    return node && (node_rrset(node, TYPE_A).size || node_rrset(node, TYPE_AAAA).size);
}

/* False for a name outside the zone. */
static bool match_target(const struct zone *zone, const uint8_t *target, struct zone_match *match)
{
    uint8_t name[NAME_SIZE];
    name_copy_lower(name, target);
    if (!name_is_within(name, zone_origin(zone)))
        return false;
    *match = zone_match(zone, name, TYPE_A);
    return true;
}

static bool leads_back(const struct zone *zone, const struct zone_node *start,
                       struct zone_match match)
{
    for (int links = 0; links <= LIMIT_CNAME_LINKS; links++) {
        struct rrset alias = match.kind == MATCH_EXACT || match.kind == MATCH_WILDCARD
                                 ? node_rrset(match.node, TYPE_CNAME)
                                 : (struct rrset){0};
        if (!alias.size)
            return false;
        if (match.node == start)
            return true;
        if (!match_target(zone, rrset_first(alias).data, &match))
            return false;
    }
    return false;
}

static void report_missing(const struct check *check, const uint8_t *target)
{
    const uint8_t *origin = zone_origin(check->zone);
    bool has_dots = name_labels(target) > name_labels(origin) + 1;
    if (check->draft->cut_short || check->zone->options.overlay ||
        (has_dots && check->draft->has_forgotten_dots))
        return;
    diagnose_warning(check->list, check->at, "the target %s is not in this zone",
                     name_display(target).text);
    uint8_t written[NAME_SIZE];
    name_join(written, target, name_length(target) - name_length(origin), NAME_ROOT);
    if (has_dots && check->draft->format == FORMAT_MASTER)
        diagnose_fix(check->list, "if %s is the whole name, end it with a dot",
                     name_display(written).text);
    else
        diagnose_fix(check->list, "check its spelling, or add it");
}

static void review_host(const struct check *check, const uint8_t *target,
                        const struct zone_match *match, bool complete)
{
    uint16_t type = check->record->type;
    uint8_t name[NAME_SIZE];
    name_copy_lower(name, target);
    if (match->kind == MATCH_DNAME ||
        (match->kind != MATCH_CUT && match->node->flags & NODE_ALIAS)) {
        diagnose_warning(check->list, check->at,
                         "%s is an alias, which %s records must not point to",
                         name_display(target).text, rrtype_text(type).text);
        diagnose_fix(check->list, "point to the name that has the addresses");
    } else if (!complete) {
        return;
    } else if (match->kind == MATCH_CUT && type == TYPE_NS && match->node == check->node &&
               !has_address(zone_find(check->zone, name))) {
        diagnose_warning(
            check->list, check->at,
            "missing glue: %s is inside the delegated zone, so nobody can find its address",
            name_display(target).text);
        diagnose_fix(check->list, "give it an address in this zone too");
    } else if (match->kind != MATCH_CUT && !has_address(match->node) &&
               !check->zone->options.overlay) {
        diagnose_warning(check->list, check->at, "the target %s has no address",
                         name_display(target).text);
        diagnose_fix(check->list, "give it an A or AAAA record");
    }
}

/* `nas.` is a top level, which is seldom what a final dot was meant to say. */
static void review_single_label(const struct check *check, const uint8_t *target)
{
    const uint8_t *origin = zone_origin(check->zone);
    uint8_t inside[NAME_SIZE];
    if (name_labels(target) != 1 || name_is_within(target, origin) ||
        name_equal(target, (const uint8_t *)"\11localhost") ||
        name_equal(target, (const uint8_t *)"\7invalid") ||
        text_starts_with(text_of((const char *)target + 1), "rpz-") ||
        !name_join(inside, target, target[0] + 1U, origin))
        return;
    name_copy_lower(inside, inside);
    if (target[0] < 3 && !zone_find(check->zone, inside))
        return;
    diagnose_warning(check->list, check->at, "the target %s is a top-level domain, not %s",
                     name_text(target).text, name_display(inside).text);
    diagnose_fix(check->list, "write '%s' in full, or in hearth's YAML remove the dot",
                 name_text(inside).text);
}

static void review_pointer(const struct check *check)
{
    const uint8_t *origin = zone_origin(check->zone);
    const uint8_t *target = check->record->data;
    uint8_t written[NAME_SIZE];
    if (!name_is_reverse(origin) || !name_is_below(target, origin))
        return;
    name_join(written, target, name_length(target) - name_length(origin), NAME_ROOT);
    diagnose_warning(check->list, check->at, "'%s' has no final dot, so it is read as %s",
                     name_display(written).text, name_text(target).text);
    diagnose_fix(check->list, "write the host's whole name, and end it with a dot: '%s'",
                 name_text(written).text);
}

static void review_data(const struct check *check)
{
    const struct builder_record *record = check->record;
    if (record->type == TYPE_PTR) {
        review_pointer(check);
    } else if (record->type == TYPE_DNAME && name_is_within(record->data, check->node->name)) {
        diagnose_warning(check->list, check->at,
                         "a DNAME loop: the target %s lies within %s itself",
                         name_display(record->data).text, name_display(check->node->name).text);
        diagnose_fix(check->list, "point it to another branch; a whole name ends with a dot");
    } else if ((record->type == TYPE_TLSA || record->type == TYPE_SMIMEA) &&
               (record->data[2] == 1 || record->data[2] == 2) &&
               record->size != 3 + 32 * record->data[2]) {
        diagnose_warning(check->list, check->at,
                         "no certificate can match a digest of this length");
        diagnose_fix(check->list, "write %d hexadecimal digits", 64 * record->data[2]);
    } else if (record->type == TYPE_DS && check->node == check->zone->apex &&
               !check->zone->options.overlay) {
        diagnose_warning(check->list, check->at, "a zone's own DS record has no effect in it");
        diagnose_fix(check->list, "move it to the parent zone, or give it to the registrar");
    }
}

static void review_target(const struct check *check, bool complete)
{
    uint16_t type = check->record->type;
    if (type != TYPE_CNAME && !rrtype_has(type, RRTYPE_NAMES_HOST))
        return;
    const uint8_t *target = rdata_target(type, builder_rdata(check->record));
    struct zone_match match;
    review_single_label(check, target);
    if (!*target || !match_target(check->zone, target, &match))
        return;
    if (match.kind == MATCH_NONE) {
        report_missing(check, target);
    } else if (type != TYPE_CNAME) {
        review_host(check, target, &match, complete);
    } else if (leads_back(check->zone, check->node, match)) {
        diagnose_warning(check->list, check->at,
                         "a CNAME loop: the aliases from %s lead back to it",
                         name_display(check->node->name).text);
        diagnose_fix(check->list, "give one of them an address instead");
    }
}

static uint32_t hash_node(const struct zone_node *node)
{
    return hash_quick(node->name, node->name_length);
}

/* Any cut's name servers may have their glue below any other. */
static void list_glue(const struct zone *zone, struct index *glue)
{
    for (const struct zone_node *node = NULL; (node = zone_next_node(zone, node));) {
        struct rrset servers = node_rrset(node, TYPE_NS);
        for (struct rdata rdata; rrset_next(&servers, &rdata);) {
            uint8_t name[NAME_SIZE];
            name_copy_lower(name, rdata.data);
            const struct zone_node *host = zone_find(zone, name);
            struct index_search search = index_search(glue, host ? hash_node(host) : 0);
            if (host && !index_next(glue, &search))
                index_add(glue, search.hash, 0);
        }
    }
}

static void review_visibility(const struct check *check, const struct index *glue)
{
    uint16_t type = check->record->type;
    struct zone_match match = zone_match(check->zone, check->node->name, type);
    struct index_search search = index_search(glue, hash_node(check->node));
    bool is_glue = (type == TYPE_A || type == TYPE_AAAA) && index_next(glue, &search);
    bool belongs_at_cut =
        match.node == check->node && (type == TYPE_NS || type == TYPE_NSEC || type == TYPE_RRSIG);
    if (match.kind != MATCH_DNAME && (match.kind != MATCH_CUT || is_glue || belongs_at_cut))
        return;
    diagnose_warning(check->list, check->at, "this record is hidden by the %s at %s",
                     match.kind == MATCH_CUT ? "delegation" : "DNAME",
                     name_display(match.node->name).text);
    diagnose_fix(check->list, "move it to the zone that those names lead to");
}

static void review_zone(struct draft *draft, const struct zone *zone)
{
    struct position at = {draft_source(draft, 0), MAX_OF(draft->result->origin_line, 1U),
                          MAX_OF(draft->result->origin_column, 1U)};
    if (name_is_within(zone_origin(zone), (const uint8_t *)"\5local")) {
        diagnose_warning(draft->diagnostics, at,
                         "names under .local belong to multicast DNS, and most clients never ask a "
                         "server for them");
        diagnose_fix(draft->diagnostics, "use home.arpa or internal, which are set aside for this");
    }
    if (zone->nsec3.size && nsec3_iterations(zone->nsec3) > LIMIT_NSEC3_ITERATIONS) {
        diagnose_warning(draft->diagnostics, at,
                         "NSEC3 with %u iterations is slow to serve, and validators ignore it",
                         nsec3_iterations(zone->nsec3));
        diagnose_fix(draft->diagnostics, "sign the zone with 0 iterations (RFC 9276)");
    }
}

void warnings_run(struct draft *draft, const struct zone *zone, bool complete)
{
    struct check check = {.draft = draft, .list = draft->diagnostics, .zone = zone};
    struct index glue = {0};
    review_zone(draft, zone);
    if (zone->has_cuts)
        list_glue(zone, &glue);
    while (check_next(&check)) {
        if (check.record->role > RECORD_FURTHER)
            continue;
        if (draft->use != USE_AS_ANCHORS)
            review_data(&check);
        if (draft->use != USE_AS_PART)
            review_target(&check, complete);
        if (zone->has_cuts && check.record->role == RECORD_FIRST)
            review_visibility(&check, &glue);
    }
    index_free(&glue);
}
