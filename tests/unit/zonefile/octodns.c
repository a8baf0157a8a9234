#include "zonefile/octodns.h"

#include "../support/unit.h"

static const char file[] =
    "---\n"
    "? ''\n"
    ": - {type: MX, values: [{preference: 1, exchange: a.example.}, {priority: 2, value: "
    "b.example.}]}\n"
    "  - {type: CAA, value: {tag: issue, value: ca.example}}\n"
    "  - {type: ALIAS, value: cdn.example.}\n"
    "_s._tcp: {type: SRV, ttl: 60, value: {port: 1, priority: 2, weight: 3, target: s.example.}}\n"
    "ds: {type: DS, values: [{key_tag: 1, algorithm: 8, digest_type: 9, digest: ab},\n"
    "                        {flags: 2, protocol: 8, algorithm: 9, public_key: cd}]}\n"
    "h: {type: HTTPS, value: {svcpriority: 1, targetname: ., svcparams: {port: 8, alpn: [h2, h3], "
    "no-default-alpn: null}}}\n"
    "loc: {type: LOC, value: {lat_degrees: 1, lat_minutes: 2, lat_seconds: 3.5, lat_direction: S, "
    "long_degrees: 4,\n"
    "  long_minutes: 5, long_seconds: 6, long_direction: E, altitude: 7.0, size: 8, "
    "precision_horz: 9, precision_vert: 10}}\n"
    "n: {type: NAPTR, value: {order: 1, preference: 2, flags: U, service: SIP, regexp: '!(a) "
    "b!\\1!', replacement: .}}\n"
    "records: {type: SSHFP, value: {algorithm: 4, fingerprint_type: 9, fingerprint: ab}}\n"
    "t: {type: TLSA, value: {certificate_usage: 3, selector: 1, matching_type: 0, "
    "certificate_association_data: ab}}\n"
    "txt: {type: TXT, values: ['v=DKIM1\\; k=rsa', '\"two\" \"parts\"']}\n"
    "www.z:\n"
    "  type: A\n"
    "  value: 10.0.0.1\n"
    "  octodns: {cloudflare: {proxied: true}}\n"
    "  dynamic: {pools: {}, rules: []}\n"
    "x: {type: A, value: 10.0.0.2, octodns: {ignored: true}}\n"
    "zone: {type: CNAME, value: loose.example, octodns: {lenient: true}}\n";

static const char records[] = "z. 3600 MX 1 a.example.\n"
                              "z. 3600 MX 2 b.example.\n"
                              "z. 3600 CAA 0 issue \"ca.example\"\n"
                              "_s._tcp.z. 60 SRV 2 3 1 s.example.\n"
                              "ds.z. 3600 DS 1 8 9 AB\n"
                              "ds.z. 3600 DS 2 8 9 CD\n"
                              "h.z. 3600 HTTPS 1 . alpn=\"h2,h3\" no-default-alpn port=8\n"
                              "loc.z. 3600 LOC 1 2 3.500 S 4 5 6.000 E 7.00m 8m 9m 10m\n"
                              "n.z. 3600 NAPTR 1 2 \"U\" \"SIP\" \"!(a) b!\\\\1!\" .\n"
                              "records.z. 3600 SSHFP 4 9 AB\n"
                              "t.z. 3600 TLSA 3 1 0 AB\n"
                              "txt.z. 3600 TXT \"twoparts\"\n"
                              "txt.z. 3600 TXT \"v=DKIM1; k=rsa\"\n"
                              "www.z.z. 3600 A 10.0.0.1\n"
                              "zone.z. 3600 CNAME loose.example.\n";

TEST(each_type_is_read_and_what_is_left_out_is_said)
{
    struct loaded loaded = load_file("z.yaml", file);
    assert_text(zone_text(loaded.zone), records);
    ck_assert_uint_eq(loaded.warnings, 3);
    assert_has(strstr(loaded.messages, "z.yaml:5:"), "warning: ALIAS");
    assert_has(strstr(loaded.messages, "z.yaml:20:"), "warning: dynamic");
    assert_has(strstr(loaded.messages, "z.yaml:21:"), "warning: this");
}

static const char *const settings[] = {"records", "zone", "ttl", "soa"};

TABLE_TEST(a_host_may_be_named_like_a_setting, settings)
{
    const char *expected = printed("%s.example. 3600 A 10.0.0.1\n", *row);
    assert_text(zone_text(zone_from(printed("%s: {type: A, value: 10.0.0.1}", *row))), expected);
    assert_text(zone_text(zone_from(printed("%s: [{type: A, value: 10.0.0.1}]", *row))), expected);
}

static const struct mistake mistakes[] = {
    {"a: {type: CNAME, value: b.example}", "1:25: warning", "octoDNS wants"},
    {"a: [{type: CNAME, value: b.}, {type: TXT, value: x}]", "1:50: error", "has a CNAME"},
    {"a: !include absent.yaml", "1:4: error", "No such file"},
    {"a: !include z.yaml", "1:4: error", "10 deep"},
    {"---\n", "1:1: warning", "no records"},
    {"a: {type: A}", "1:4: error", "value"},
    {"a: {type: A, value: 10.0.0.300}", "1:21: error", "too large"},
    {"a: {type: A, value: 10.0.0.1, tll: 5}", "1:31: warning", "'ttl'"},
    {"a: {type: A, value: 10.0.0.1}\nb: {value: 10.0.0.1}", "2:4: error", "type"},
};

TABLE_TEST(a_mistake_has_its_place, mistakes)
{
    assert_mistake("z.yaml", row);
}

static const struct exchange_row lenient[] = {
    {"a: {type: TXT, values: [null, 'null']}", "a.z. 3600 TXT \"null\"\n"},
    {"a: {type: CNAME, value: 'https://b.example/', octodns: {lenient: true}}", ""},
    {"a: {type: CNAME, values: [b., c.], octodns: {lenient: true}}", "a.z. 3600 CNAME b.\n"},
    {"a: {type: CNAME, value: app.example.net}", "a.z. 3600 CNAME app.example.net.\n"},
    {"a: [{type: TXT, value: x}, {type: CNAME, value: b., octodns: {lenient: true}}]",
     "a.z. 3600 CNAME b.\n"},
    {"'': [{type: CNAME, value: b., octodns: {lenient: true}}, {type: TXT, value: x}]",
     "z. 3600 TXT \"x\"\n"},
};

TABLE_TEST(what_octodns_lets_pass_costs_a_warning, lenient)
{
    struct loaded loaded = load_file("z.yaml", row->question);
    assert_text(zone_text(loaded.zone), row->answer);
    ck_assert_uint_eq(loaded.warnings, 1);
}
