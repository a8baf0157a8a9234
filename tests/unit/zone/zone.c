#include "../unit.h"
#include "dns/protocol.h"
#include "zone/diff.h"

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
    zone_release(zone);
}

TEST(the_digest_sees_content_and_not_order)
{
    struct zone *zone = zone_from("records: {a: [10.0.0.1, 10.0.0.2], b: 10.0.0.3}");
    struct zone *reordered =
        zone_from("# hello\nrecords: {B: 10.0.0.3, a: [10.0.0.2, 10.0.0.1, 10.0.0.2]}");
    struct zone *swapped = zone_from("records: {b: [10.0.0.1, 10.0.0.2], a: 10.0.0.3}");
    ck_assert_uint_eq(zone->digest, reordered->digest);
    ck_assert_uint_ne(zone->digest, swapped->digest);
    zone_release(zone);
    zone_release(reordered);
    zone_release(swapped);
}

TEST(differences_count_records_and_ttls_but_not_the_serial)
{
    struct zone *before = zone_from("records: {a: [10.0.0.1, 10.0.0.2], b: 10.0.0.3}");
    struct zone *after =
        zone_from("records: {a: [10.0.0.2, 10.0.0.4, 10.0.0.5], b: {A: 10.0.0.3, ttl: 5}}");
    zone_set_serial(after, 99);
    ck_assert_uint_eq(zone_serial(after), 99);
    ck_assert_uint_eq(zone_records_not_in(after, before, NULL, NULL), 3);
    ck_assert_uint_eq(zone_records_not_in(before, after, NULL, NULL), 2);
    zone_release(before);
    zone_release(after);
}
