#include "export/export.h"

#include "../support/unit.h"

static const char *as_yaml(const struct zone *zone)
{
    struct buffer out = {0};
    export_yaml(zone, &out);
    return take_text(&out);
}

static const char *const unchanged[] = {"zone: z\nttl: 60\nreverse: all\noverlay: true\nsoa:\n  "
                                        "primary: a.\n  contact: b.\n  refresh: 1\n"
                                        "  retry: 2\n  expire: 3\n  minimum: 4\nrecords:\n  x.b: "
                                        "10.0.0.1\n  b: [10.0.0.1, 'fd00::1']\n"};

TABLE_TEST(the_settings_and_the_order_are_kept, unchanged)
{
    assert_text(as_yaml(zone_from(*row)), *row);
}

static const char *const masters[] = {
    "@ 5 SOA a b 7 2 3 4 5\n@ 5 NS n\nn 60 A 10.0.0.1\nn 70 AAAA ::1\n@ 60 MX 1 n\n@ 60 MX 2 x.",
    "no 60 TXT \"a: b\"\n010 60 TXT \" it's\"\n* 60 TXT one two\ntype 60 TXT \"\\000\\200\"",
    "\\000\\. 60 PTR a\\:b.x.\n<< 0 SRV 0 0 1 .\n1e3 60 TYPE999 \\# 1 00\nc 60 CNAME example.",
};

TABLE_TEST(either_format_reads_back_to_the_same_zone, masters)
{
    const struct zone *zone = load_file("example.zone", *row).zone;
    struct buffer master = {0};
    export_master(zone, &master);
    ck_assert_uint_eq(zone_from(take_text(&master))->digest, zone->digest);
    ck_assert_uint_eq(zone_from(as_yaml(zone))->digest, zone->digest);
}
