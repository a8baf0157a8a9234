#include "zone/zone.h"

#include "../support/unit.h"

TEST(matching_follows_rfc_4592)
{
    static const struct {
        const char *name;
        enum match_kind kind;
    } cases[] = {{"example", MATCH_EXACT},        {"any.example", MATCH_WILDCARD},
                 {"a.b.example", MATCH_WILDCARD}, {"deep.example", MATCH_EXACT},
                 {"x.deep.example", MATCH_NONE},  {"x.*.example", MATCH_NONE},
                 {"sub.example", MATCH_CUT},      {"ns.sub.example", MATCH_CUT},
                 {"x.y.sub.example", MATCH_CUT}};
    struct zone *zone = zone_from(
        "records: {'*': 10.0.0.1, host.deep: 10.0.0.2, sub: {NS: ns.sub}, ns.sub: 10.0.0.3}");
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ck_assert_msg(zone_match(zone, wire_name(cases[i].name), TYPE_A).kind == cases[i].kind,
                      "%s", cases[i].name);
    ck_assert_int_eq(zone_match(zone, wire_name("sub.example"), TYPE_DS).kind, MATCH_EXACT);
}

TEST(the_digest_sees_content_and_not_order)
{
    struct zone *zone = zone_from("records: {a: [10.0.0.1, 10.0.0.2], b: 10.0.0.3}");
    struct zone *reordered =
        zone_from("# hello\nrecords: {B: 10.0.0.3, a: [10.0.0.2, 10.0.0.1, 10.0.0.2]}");
    struct zone *swapped = zone_from("records: {b: [10.0.0.1, 10.0.0.2], a: 10.0.0.3}");
    ck_assert_uint_eq(zone->digest, reordered->digest);
    ck_assert_uint_ne(zone->digest, swapped->digest);
}
