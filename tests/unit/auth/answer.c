#include "auth/answer.h"

#include "../support/server.h"

static const char home[] =
    "zone: home.arpa\n"
    "ttl: 1h\n"
    "soa: {minimum: 120}\n"
    "records:\n"
    "  \"@\": {NS: ns1, MX: [10 mail, {preference: 20, exchange: mx.example.org.}]}\n"
    "  ns1: [192.168.1.2, \"fd00::2\"]\n"
    "  mail: {A: 192.168.1.25, ttl: 5m}\n"
    "  nas: 192.168.1.10\n"
    "  www: {CNAME: nas}\n"
    "  \"*.apps\": {CNAME: www}\n"
    "  host.deep.down: 192.168.1.11\n"
    "  broken: {CNAME: nothing}\n"
    "  out: {CNAME: example.org.}\n"
    "  ping: {CNAME: pong}\n"
    "  pong: {CNAME: ping}\n"
    "  inner: {CNAME: x.nested.home.arpa.}\n"
    "  _smb._tcp: {SRV: 0 0 445 nas}\n"
    "  lab: {NS: [ns.lab, ns1]}\n"
    "  ns.lab: 192.168.2.1\n"
    "  old: {DNAME: deep.down}\n"
    "  loop: {DNAME: x.loop.home.arpa.}\n";

static void start(void)
{
    put_text("zones/home.yaml", home);
    put_text("zones/nested.yaml", "zone: nested.home.arpa\nrecords: {x: 10.0.0.1}");
    start_server("");
}

static const struct exchange_row answers[] = {
    {"nas.home.arpa", "NOERROR aa: 192.168.1.10"},
    {"a.b.apps.home.arpa", "NOERROR aa: www.home.arpa., nas.home.arpa., 192.168.1.10"},
    {"www.home.arpa CNAME", "NOERROR aa: nas.home.arpa."},
    {"inner.home.arpa", "NOERROR aa: x.nested.home.arpa., 10.0.0.1"},
    {"ping.home.arpa", "NOERROR aa: pong.home.arpa., ping.home.arpa."},
    {"broken.home.arpa", "NXDOMAIN aa: nothing.home.arpa."},
    {"out.home.arpa", "NOERROR aa: example.org."},
    {"host.old.home.arpa",
     "NOERROR aa: deep.down.home.arpa., host.deep.down.home.arpa., 192.168.1.11"},
    {"nested.home.arpa NS", "NOERROR aa: localhost."},
    {"ns1.home.arpa ANY", "NOERROR aa: 192.168.1.2"},
    {"www.home.arpa ANY", "NOERROR aa: nas.home.arpa."},
    {"a.loop.home.arpa", "NOERROR aa: x.loop.home.arpa., a.x.loop.home.arpa."},
    {"host.old.home.arpa ANY", "NOERROR aa: deep.down.home.arpa., host.deep.down.home.arpa."},
};

TABLE_TEST(a_zone_answers, answers)
{
    start();
    assert_text(ask(row->question), row->answer);
}

TEST(the_case_of_the_question_is_echoed)
{
    start();
    ask("NaS.HoMe.ArPa");
    assert_text(reply_section(SECTION_ANSWER), "NaS.HoMe.ArPa. 3600 A 192.168.1.10\n");
}

static const struct exchange_row denials[] = {
    {"none.home.arpa", "NXDOMAIN aa"},     {"x.nas.home.arpa", "NXDOMAIN aa"},
    {"nas.home.arpa AAAA", "NOERROR aa"},  {"nas.home.arpa HTTPS", "NOERROR aa"},
    {"deep.down.home.arpa", "NOERROR aa"}, {"apps.home.arpa", "NOERROR aa"},
    {"lab.home.arpa DS", "NOERROR aa"}};

TABLE_TEST(a_denial_has_the_soa_with_the_negative_ttl, denials)
{
    start();
    assert_text(ask(row->question), row->answer);
    assert_text(
        reply_section(SECTION_AUTHORITY),
        printed("home.arpa. 120 SOA ns1.home.arpa. hostmaster.home.arpa. %u 3600 600 1209600 120\n",
                zone_serial(served_zone("home.arpa"))));
}

TEST(the_closest_zone_denies)
{
    start();
    ask("no.nested.home.arpa");
    assert_has(reply_section(SECTION_AUTHORITY), "nested.home.arpa. 60 SOA ");
}

static const struct exchange_row additional[] = {
    {"home.arpa MX", "mail.home.arpa. 300 A 192.168.1.25\n"},
    {"home.arpa NS", "ns1.home.arpa. 3600 A 192.168.1.2\nns1.home.arpa. 3600 AAAA fd00::2\n"},
    {"_smb._tcp.home.arpa SRV", "nas.home.arpa. 3600 A 192.168.1.10\n"}};

TABLE_TEST(the_addresses_of_hosts_are_additional_data, additional)
{
    start();
    ask(row->question);
    assert_text(reply_section(SECTION_ADDITIONAL), row->answer);
}

TEST(a_referral_has_glue)
{
    start();
    assert_text(ask("ns.lab.home.arpa"), "NOERROR");
    assert_text(
        reply_section(SECTION_AUTHORITY),
        "lab.home.arpa. 3600 NS ns.lab.home.arpa.\nlab.home.arpa. 3600 NS ns1.home.arpa.\n");
    assert_text(reply_section(SECTION_ADDITIONAL),
                "ns.lab.home.arpa. 3600 A 192.168.2.1\nns1.home.arpa. 3600 A "
                "192.168.1.2\nns1.home.arpa. 3600 AAAA fd00::2\n");
}

#define BOTH(answer) answer, answer
/* With `overlay: true`, and with `overlay: types`. */
static const struct {
    const char *question, *by_name, *by_type;
} overlaid[] = {
    {"z", BOTH("NOERROR aa: 10.0.0.1")},
    {"a.b.z", BOTH("NOERROR aa: 10.0.0.2")},
    {"z AAAA", BOTH("NOERROR aa")},
    {"z HTTPS", BOTH("NOERROR aa")},
    {"z SOA", BOTH("resolver: z")},
    {"z NS", BOTH("resolver: z")},
    {"z MX", "NOERROR aa", "resolver: z"},
    {"www.z TXT", "NOERROR aa", "resolver: www.z"},
    {"_dmarc.z TXT", BOTH("resolver: _dmarc.z")},
    {"app.z", BOTH("NOERROR aa: 10.0.0.2")},
    {"text.z", "NOERROR aa", "NOERROR aa: 10.0.0.2"},
    {"alias.z", BOTH("resolver: out.example")},
};

TABLE_TEST(an_overlay_answers_only_for_what_is_written_in_it, overlaid)
{
    for (int by_type = 0; by_type < 2; by_type++) {
        put_text("zones/z.yaml",
                 printed("overlay: %s\nrecords: {'@': 10.0.0.1, '*': 10.0.0.2, text: {TXT: x}, "
                         "_acme-challenge.app: {TXT: x}, alias: {CNAME: out.example.}}",
                         by_type ? "types" : "true"));
        start_server(FORWARDING);
        assert_text(ask(row->question), by_type ? row->by_type : row->by_name);
    }
}

TEST(the_parent_answers_for_the_ds_of_a_zone)
{
    put_text("zones/z.yaml", "records: {sub: {NS: x., DS: 1 8 9 ab}}");
    put_text("zones/sub.z.yaml", "records: {}");
    start_server("");
    assert_text(ask("sub.z DS"), "NOERROR aa: 1 8 9 AB");
}
