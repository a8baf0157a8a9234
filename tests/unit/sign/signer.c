#include <time.h>

#include "../support/server.h"
#include "dnssec/signature.h"
#include "zone/denials.h"

#define SIGNING TEST_KEYS "zones: [zones, {name: z, sign: true, update: {key: k}}]\n"

static const char *chain_of(const struct zone *zone)
{
    struct buffer out = {0};
    for (size_t i = 0; i < denials_count(zone); i++) {
        const struct zone_node *node = denials_at(zone, i);
        struct rrset nsec = node_rrset(node, TYPE_NSEC);
        ck_assert(nsec.data && name_equal(rrset_first(nsec).data,
                                          denials_at(zone, (i + 1) % denials_count(zone))->name));
        buffer_printf(&out, "%s", name_display(node->name).text);
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
            struct signed_set set = {node->name, walk.set, node_signatures(node, walk.set.type)};
            struct work_budget budget = work_budget_full();
            if (signature_check(
                    &set,
                    (struct signing_keys){zone_origin(zone), node_rrset(zone->apex, TYPE_DNSKEY)},
                    (uint32_t)time(NULL), &budget)
                    .state == SIGNATURE_VALID)
                buffer_printf(&out, " %s", rrtype_text(walk.set.type).text);
        }
        buffer_add_u8(&out, '\n');
    }
    return take_text(&out);
}

TEST(only_what_is_the_zones_own_is_signed)
{
    put_text(
        "zones/z.zone",
        "$TTL 60\n*.w A 10.0.0.1\ncut NS ns.cut\ncut A 10.0.0.1\nns.cut A 10.0.0.1\nd DNAME w\n");
    start_server(SIGNING);
    assert_text(chain_of(served_zone("z")),
                "z NS SOA NSEC DNSKEY CDS CDNSKEY\ncut.z NSEC\nd.z DNAME NSEC\n*.w.z A NSEC\n");
}

/* A restart makes the zone whole, from the same signatures. */
TEST(changes_one_by_one_give_the_zone_that_a_restart_gives)
{
    static const char *const names[] = {"a.z",  "a.a.z",  "b.a.z", "*.a.z",
                                        "n1.z", "a.n1.z", "n10.z", "zz.z"};
    static const char *const records[] = {"60 A 10.0.0.2", "60 NS ns.example.", "60 CNAME z.",
                                          "60 DNAME x.",   "0 ANY ANY",         "0 ANY ANY"};
    struct buffer file = {0};
    uint32_t random = 1;
    for (int i = 0; i < 260; i++)
        buffer_printf(&file, "n%d 60 A 10.0.0.1\n", i);
    put_text("zones/z.zone", take_text(&file));
    start_server(SIGNING);
    for (int i = 1; i <= 60; i++) {
        random = random * 1103515245 + 12345;
        send_update("", printed("%s %s", names[(random >> 8) % COUNT_OF(names)],
                                records[(random >> 16) % COUNT_OF(records)]));
        if (i % 6)
            continue;
        uint64_t digest = served_zone("z")->digest;
        const char *chain = chain_of(served_zone("z"));
        start_server(SIGNING);
        assert_text(chain_of(served_zone("z")), chain);
        ck_assert_uint_eq(served_zone("z")->digest, digest);
    }
}
