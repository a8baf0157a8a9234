#include "answer/local.h"

#include "../support/server.h"

static const struct exchange_row pointers[] = {
    {"1.0.0.10.in-addr.arpa PTR", "NOERROR aa: x.b.a."},
    {"1.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.d.f.ip6.arpa PTR",
     "NOERROR aa: x.b.a."},
    {"9.9.9.9.in-addr.arpa PTR", "NOERROR aa: a.all."},
    {"1.0.0.10.in-addr.arpa TXT", "NOERROR aa"},
    {"8.8.8.8.in-addr.arpa PTR", "REFUSED"},
    {"2.0.0.10.in-addr.arpa PTR", "REFUSED"},
    {"3.0.0.10.in-addr.arpa PTR", "REFUSED"},
    {"4.0.0.10.in-addr.arpa PTR", "REFUSED"},
    {"1.0.0.127.in-addr.arpa PTR", "REFUSED"},
    {"01.0.0.10.in-addr.arpa PTR", "REFUSED"},
};

TABLE_TEST(an_address_points_to_its_first_name, pointers)
{
    put_text("zones/a.yaml", "records:\n  '*': 10.0.0.1\n  x.b: [10.0.0.1, 'fd00::1', 127.0.0.1]\n"
                             "  b: [10.0.0.1, 8.8.8.8]\n  '@': {A: [10.0.0.1, 10.0.0.5], ttl: 7}");
    put_text("zones/all.yaml", "reverse: all\nrecords: {a: [9.9.9.9, 10.0.0.1]}");
    put_text("zones/none.yaml", "reverse: false\nrecords: {a: 10.0.0.2}");
    put_text("zones/m.zone", "a A 10.0.0.3");
    put_text("zones/o.yaml", "a: {type: A, value: 10.0.0.4}");
    start_server("");
    assert_text(ask(row->question), row->answer);
    ask("5.0.0.10.in-addr.arpa PTR");
    assert_text(reply_section(SECTION_ANSWER), "5.0.0.10.in-addr.arpa. 7 PTR a.\n");
}

static const struct exchange_row shared[] = {
    {"1.0.0.10.in-addr.arpa PTR", "NOERROR aa: mine."},
    {"2.0.0.10.in-addr.arpa PTR", "NOERROR aa: b.a."},
    {"3.0.0.10.in-addr.arpa PTR", "NOERROR aa: other."},
    {"4.0.0.10.in-addr.arpa PTR", "NXDOMAIN aa"},
    {"1.1.10.in-addr.arpa", "NOERROR aa"},
    {"1.2.10.in-addr.arpa", "NXDOMAIN aa"},
    {"1.9.9.9.in-addr.arpa PTR", "NOERROR aa: d.a."},
    {"2.9.9.9.in-addr.arpa PTR", "resolver: 2.9.9.9.in-addr.arpa"},
};

TABLE_TEST(automatic_pointers_share_a_subnet, shared)
{
    put_text("zones/a.yaml",
             "reverse: all\nrecords: {a: 10.0.0.1, b: 10.0.0.2, c: 10.1.1.1, d: 9.9.9.1}");
    put_text("zones/10.in-addr.arpa.yaml", "records: {1.0.0: {PTR: mine.}, 3.0.0: {PTR: other.}}");
    start_server(FORWARDING);
    assert_text(ask(row->question), row->answer);
}

static const struct exchange_row routed[] = {{"nas.lan", "NOERROR aa: 10.0.0.1"},
                                             {"nas.lan TXT", "NOERROR aa"},
                                             {"tv.lan", "resolver: tv.lan"},
                                             {"x.w.lan", "NOERROR aa: 10.0.0.4"},
                                             {"tv.lan +norec", "NXDOMAIN aa"},
                                             {"tv.lan from=8.8.8.8", "NXDOMAIN aa"},
                                             {"b.lan", "NOERROR"},
                                             {"gate.vpn.z", "NOERROR aa: 10.8.0.1"},
                                             {"x.vpn.z", "resolver: x.vpn.z"},
                                             {"x.z", "NXDOMAIN aa"}};

TABLE_TEST(a_domain_gets_the_names_that_its_zone_lacks, routed)
{
    put_text("zones/lan.yaml", "records: {nas: 10.0.0.1, a.b: 10.0.0.3, '*.w': 10.0.0.4}");
    put_text("zones/z.yaml", "records: {gate.vpn: 10.8.0.1}");
    start_server(
        "resolver: {forward: '127.0.0.1:9', domains: {lan: '127.0.0.1:9', vpn.z: '127.0.0.1:9'}}");
    put_in_cache("b.lan 60 A", ENTRY_NXDOMAIN, SECURITY_INSECURE);
    assert_text(ask(row->question), row->answer);
}

static const struct {
    const char *name;
    enum entry_kind kind;
} entries[] = {{"nas.z", ENTRY_DATA},         {"www.z", ENTRY_ALIAS},
               {"z", ENTRY_NODATA},           {"no.z", ENTRY_NXDOMAIN},
               {"x.sub.z", ENTRY_DELEGATION}, {"a.broken", ENTRY_FAILURE}};

TABLE_TEST(the_resolver_gets_local_names_as_entries, entries)
{
    put_text("zones/z.yaml", "records: {nas: 10.0.0.1, www: {CNAME: nas}, sub: {NS: nas}}");
    put_text("zones/broken.yaml", "records: [");
    start_server(FORWARDING);
    struct cache_entry *entry = local_entry(current_snapshot(), wire_name(row->name), TYPE_A, 0);
    ck_assert_int_eq(entry->kind, row->kind);
    entry_release(entry);
    ck_assert_ptr_null(local_entry(current_snapshot(), wire_name("example"), TYPE_A, 0));
}
