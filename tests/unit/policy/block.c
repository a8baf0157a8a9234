#include "policy/block.h"

#include "../support/server.h"

static const char list[] = "[Adblock Plus 2.0]\n"
                           "# a comment\n"
                           "! another\n"
                           "127.0.0.1 localhost localhost.localdomain\n"
                           "255.255.255.255\tbroadcasthost\n"
                           "::1 ip6-localhost ip6-loopback\n"
                           "fe80::1%lo0 localhost\n"
                           "0.0.0.0 0.0.0.0\n"
                           "0.0.0.0 one.example two.example # three.example\n"
                           "  Plain.Example. \n"
                           "*.star.example\n"
                           "||rule.example^\n"
                           "@@||good.rule.example^\n"
                           "bücher.example\n"
                           "nas.home.arpa\n"
                           "allowed.example\n"
                           "example.org##.banner\n"
                           "||script.example^$third-party\n"
                           "192.0.2.1 redirected.example\n"
                           "com\n";

static const char *start(const char *more)
{
    put_text("zones/home.arpa.yaml", "records: {nas: 192.168.1.10, ad: {CNAME: two.example.}}");
    const char *said =
        start_server(printed(FORWARDING "views: {name: open, clients: 10.9.0.1, block: false}\n"
                                        "block: {lists: list.txt, allow: allowed.example%s}",
                             more));
    put_in_cache("cloak.example 300 CNAME one.example", ENTRY_ALIAS, SECURITY_SECURE);
    put_in_cache("cloak.allowed.example 300 CNAME one.example", ENTRY_ALIAS, SECURITY_SECURE);
    put_in_cache("one.example 300 A 192.0.2.1", ENTRY_DATA, SECURITY_SECURE);
    return said;
}

TABLE_TEST(a_list_is_read_as_it_is_written, encodings)
{
    static const char *const blocked[] = {"one",   "two",    "deep.below.two",
                                          "plain", "star",   "a.star",
                                          "rule",  "a.rule", "xn--bcher-kva"};
    static const char *const passed[] = {"three",   "none",   "good.rule", "a.good.rule",
                                         "allowed", "script", "redirected"};
    put_encoded("list.txt", printed("%.*s", (int)strlen(list) - 1, list), row);
    const char *said = start("");
    assert_has(said, "list.txt:17:1: warning: 4 lines");
    assert_has(said, "list.txt: 9 names; 4 lines not understood");
    for (size_t i = 0; i < COUNT_OF(blocked); i++)
        assert_text(ask(printed("%s.example", blocked[i])), "NXDOMAIN");
    for (size_t i = 0; i < COUNT_OF(passed); i++)
        assert_has(ask(printed("%s.example", passed[i])), "resolver: ");
}

static const struct {
    const char *question, *answer;
    bool is_blocked;
} questions[] = {
    {"nas.home.arpa", "NOERROR aa: 192.168.1.10", false},
    {"localhost", "NOERROR aa: 127.0.0.1", false},
    {"one.example +dnssec", "NXDOMAIN", true},
    {"cloak.example", "NXDOMAIN: one.example.", true},
    {"ad.home.arpa", "NXDOMAIN aa: two.example.", true},
    {"cloak.allowed.example", "NOERROR: one.example., 192.0.2.1", false},
    {"one.example from=10.9.0.1", "NOERROR: 192.0.2.1", false},
    {"one.example from=8.8.8.8", "REFUSED", false},
};

TABLE_TEST(outside_names_and_alias_targets_are_blocked, questions)
{
    put_text("list.txt", list);
    start("");
    assert_text(ask(row->question), row->answer);
    ck_assert_int_eq(text_starts_with(text_of(reply_error()), "15 "), row->is_blocked);
    assert_text(ask("a.com"), "resolver: a.com");
}

static const struct exchange_row zeros[] = {{"one.example", "NOERROR: 0.0.0.0"},
                                            {"one.example AAAA", "NOERROR: ::"},
                                            {"one.example HTTPS", "NOERROR"},
                                            {"use-application-dns.net", "NXDOMAIN"},
                                            {"use-application-dns.net AAAA", "NXDOMAIN"},
                                            {"mask-h2.icloud.com HTTPS", "NXDOMAIN"},
                                            {"Mask.iCloud.com", "NXDOMAIN: one.example."}};

TABLE_TEST(the_answer_may_be_zero_except_for_canary_names, zeros)
{
    put_text("list.txt", "use-application-dns.net\nmask-h2.icloud.com\none.example\n");
    start(", answer: zero");
    put_in_cache("mask.icloud.com 300 CNAME one.example", ENTRY_ALIAS, SECURITY_INSECURE);
    assert_text(ask(row->question), row->answer);
    assert_has(printed("%s%s", reply_section(SECTION_ANSWER), reply_section(SECTION_AUTHORITY)),
               ". 10 ");
}
