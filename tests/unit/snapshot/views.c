#include "snapshot/views.h"

#include "../support/server.h"

static const char main_zone[] = "records:\n"
                                "  nas: [192.168.1.10, \"fd00::10\"]\n"
                                "  www: {CNAME: nas}\n"
                                "  wiki: {CNAME: nas}\n"
                                "  mail: 192.168.1.25\n"
                                "  \"*.apps\": 192.168.1.40\n";
static const char vpn_zone[] = "zone: home.arpa\n"
                               "records:\n"
                               "  nas: 100.64.0.10\n"
                               "  only.here: 100.64.0.11\n"
                               "  wiki: 100.64.0.12\n"
                               "  mail: {CNAME: nas}\n";

#define INSIDE " from=10.5.0.1"

static void start(void)
{
    put_text("zones/home.arpa.yaml", main_zone);
    put_text("vpn.yaml", vpn_zone);
    put_text("later.yaml", "zone: home.arpa\nrecords: {nas: 10.6.0.1}");
    put_text("corp.yaml", "zone: corp.example\nrecords: {git: 100.64.0.20}");
    start_server(FORWARDING
                 "views:\n- {name: vpn, clients: 10.5.0.0/24, zones: [vpn.yaml, corp.yaml]}\n"
                 "- {name: later, clients: [10.5.0.0/24, 10.6.0.1], zones: later.yaml}");
}

static const struct exchange_row answers[] = {
    {"nas.home.arpa" INSIDE, "NOERROR aa: 100.64.0.10"},
    {"nas.home.arpa from=10.6.0.1", "NOERROR aa: 10.6.0.1"},
    {"nas.home.arpa", "NOERROR aa: 192.168.1.10"},
    {"nas.home.arpa AAAA" INSIDE, "NOERROR aa: fd00::10"},
    {"www.home.arpa" INSIDE, "NOERROR aa: nas.home.arpa., 100.64.0.10"},
    {"x.apps.home.arpa" INSIDE, "NOERROR aa: 192.168.1.40"},
    {"here.home.arpa" INSIDE, "NOERROR aa"},
    {"here.home.arpa", "NXDOMAIN aa"},
    {"10.0.64.100.in-addr.arpa PTR" INSIDE, "NOERROR aa: nas.home.arpa."},
    {"10.0.64.100.in-addr.arpa PTR", "NXDOMAIN aa"},
    {"git.corp.example" INSIDE, "NOERROR aa: 100.64.0.20"},
    {"git.corp.example", "resolver: git.corp.example"},
    /* An alias never stands beside other data. */
    {"wiki.home.arpa" INSIDE, "NOERROR aa: 100.64.0.12"},
    {"wiki.home.arpa AAAA" INSIDE, "NOERROR aa"},
    {"wiki.home.arpa CNAME" INSIDE, "NOERROR aa"},
    {"mail.home.arpa" INSIDE, "NOERROR aa: nas.home.arpa., 100.64.0.10"},
};

TABLE_TEST(the_first_matching_view_replaces_sets_and_the_rest_falls_through, answers)
{
    start();
    assert_text(ask(row->question), row->answer);
}

TEST(a_view_has_the_apex_of_the_main_zone)
{
    start();
    assert_text(ask("home.arpa SOA" INSIDE), ask("home.arpa SOA"));
    assert_text(ask("home.arpa NS" INSIDE), "NOERROR aa: localhost.");
}

TEST(a_views_file_that_is_missing_is_an_error)
{
    assert_has(start_server("views: [{name: a, clients: any, zones: absent.yaml}]"),
               "absent.yaml: error: ");
}
