#include "zonefile/native.h"

#include "../support/unit.h"
#include "export/export.h"

/* The system tests hold each of these against the zone schema too. */
static const struct {
    const char *text, *records;
} forms[] = {
    {"records: {a: [10.0.0.1, \"fd00::1\"]}", "a.z. 3600 A 10.0.0.1\na.z. 3600 AAAA fd00::1\n"},
    {"records: {a: {mx: [10 b., {preference: 5, exchange: a}], ttl: 1m}}",
     "a.z. 60 MX 5 a.z.\na.z. 60 MX 10 b.\n"},
    {"records: {a: [{type: A, values: [10.0.0.1]}, {type: txt, value: hi there, ttl: 5}]}",
     "a.z. 3600 A 10.0.0.1\na.z. 5 TXT \"hi there\"\n"},
    {"records:\n- {name: a, type: A, value: 10.0.0.1}\n- {name: a, A: 10.0.0.2}",
     "a.z. 3600 A 10.0.0.1\na.z. 3600 A 10.0.0.2\n"},
    {"x-web: &web {A: 10.0.0.1, ttl: 5}\nrecords:\n  a: *web\n  b: {<<: *web, ttl: 6}",
     "a.z. 5 A 10.0.0.1\nb.z. 6 A 10.0.0.1\n"},
    {"records: {no: &a 10.0.0.1, 010: *a, 1e3: *a, null: *a, type: *a}",
     "010.z. 3600 A 10.0.0.1\n1e3.z. 3600 A 10.0.0.1\nno.z. 3600 A 10.0.0.1\nnull.z. 3600 A "
     "10.0.0.1\ntype.z. 3600 A 10.0.0.1\n"},
    {"records: {a: {TXT: {rdata: '\"x\" y'}}}", "a.z. 3600 TXT \"x\" \"y\"\n"},
    {"records: {Bücher: {CNAME: straße.example.}}",
     "xn--bcher-kva.z. 3600 CNAME xn--strae-oqa.example.\n"},
    {"records: {a.z: {CNAME: b.c}, b.c.z.: {CNAME: d.z}, d: 10.0.0.1}",
     "a.z. 3600 CNAME b.c.z.\nb.c.z. 3600 CNAME d.z.\nd.z. 3600 A 10.0.0.1\n"},
    {"records: {a: {CAA: {flags: 0, tag: issue, value: ca.example; x}}}",
     "a.z. 3600 CAA 0 issue \"ca.example; x\"\n"},
    {"records: {a: 10.0.0.1}\nttl: 1h30m\nzone: late", "a.late. 5400 A 10.0.0.1\n"},
};

TABLE_TEST(each_form_gives_its_records, forms)
{
    assert_text(zone_text(load_file("z.yaml", row->text).zone), row->records);
}

TEST(long_text_is_split_into_strings)
{
    const char *full = repeated("k", 255);
    assert_text(
        zone_text(zone_from(printed("records: {a: {TXT: %s}}", repeated("k", 600)))),
        printed("a.example. 3600 TXT \"%s\" \"%s\" \"%s\"\n", full, full, repeated("k", 90)));
}

TEST(names_merged_into_records_yield_to_written_ones)
{
    assert_text(
        zone_text(zone_from(
            "x-base: &base {a: 10.0.0.1, b: 10.0.0.2}\nrecords:\n  <<: *base\n  b: 10.0.0.3\n")),
        "a.example. 3600 A 10.0.0.1\nb.example. 3600 A 10.0.0.3\n");
}

static const struct {
    const char *text, *soa, *ns;
} apexes[] = {
    {"records: {}", "localhost. hostmaster.example. 1 3600 600 1209600 60", "localhost."},
    {"soa: {primary: ns.example., contact: a.b@c.example, minimum: 5m}\nrecords: {}",
     "ns.example. a\\.b.c.example. 1 3600 600 1209600 300", "ns.example."},
    {"soa: {serial: 7}\nrecords: {'@': {NS: a.b.}}",
     "a.b. hostmaster.example. 7 3600 600 1209600 60", "a.b."},
};

TABLE_TEST(the_soa_is_generated_or_given, apexes)
{
    struct buffer out = {0};
    export_master(zone_from(row->text), &out);
    assert_text(
        take_text(&out),
        printed("example.\t3600\tIN\tSOA\t%s\nexample.\t3600\tIN\tNS\t%s\n", row->soa, row->ns));
}

static const struct mistake mistakes[] = {
    {"zone: z\nrecrods: {}\nrecords: {}", "2:1: error", "did you mean 'records'"},
    {"ttl: soon\nrecords: {}", "1:6: error", "ttl"},
    {"ttl: 1\nttl: 2\nrecords: {}", "2:1: error", "given twice"},
    {"zone: a..b\nrecords: {}", "1:7: error", "empty label"},
    {"reverse: some\nrecords: {}", "1:10: error", "reverse"},
    {"overlay: some\nrecords: {}", "1:10: error", "overlay"},
    {"soa: {refrseh: 1}\nrecords: {}", "1:7: error", "did you mean 'refresh'"},
    {"records:\n  a: {type: A}", "2:6: error", "value"},
    {"records:\n  a: {MX: {preference: 1}}", "2:24: error", "has no exchange"},
    {"records:\n  a: {SRV: {priority: 0, weight: 0, port: x, target: b.}}", "2:43: error", "port"},
    {"records:\n  a: nas", "2:6: error", "CNAME"},
    {"records:\n  a b: 10.0.0.1", "2:3: error", "has a ' ' in it"},
    {"records:\n  a: 10.0.0.0/24", "2:6: error", "10.0.0.0"},
    {"zone: z\nrecords:\n  - {A: 10.0.0.1}", "3:5: error", "name"},
};

TABLE_TEST(a_mistake_has_its_place, mistakes)
{
    assert_mistake("z.yaml", row);
}
