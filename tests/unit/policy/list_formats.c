#include "../support/server.h"

/* Each of the last two has questions, with commas between them. */
static const struct {
    const char *list, *blocked, *passed;
} lists[] = {
    {"||example^\n@@|a.example^|", "x.a.example", "a.example"},
    {"||example^\n@@a.example^", "a.example.example2.example", "a.example,x.a.example,xa.example"},
    {"||example^\n@@||a.example", "xa.example", "a.example,x.a.example,a.examples.example"},
    {"||a.example^\n@@||w*.a.example^", "a.example,x.a.example,aw.a.example",
     "www.a.example,x.w.a.example"},
    {"||a.example^\n||b*.example^\n||a.example^$badfilter\n||b*.example^$badfilter", "",
     "a.example,b.example"},
    {"||a.example^\n@@||x.a.example^\n@@||x.a.example^$badfilter", "x.a.example", ""},
    {"||a.example^$important\n@@||a.example^\n@@||x.a.example^$important", "a.example",
     "x.a.example"},
    {"||ad*.übel.example^\n||böse.example^$dnstype=TXT",
     "ads.xn--bel-goa.example,xn--bse-sna.example TXT", "xn--bel-goa.example,xn--bse-sna.example"},
    {"||*.a.example^", "x.a.example", "a.example"},
    {"|a.example^\n://b.example^", "a.example,b.example", "x.a.example,x.b.example"},
    {"a.example ; x\n0.0.0.0 b.example ; c.example\n||d.example^ ; x\ne.example;x",
     "a.example,b.example,d.example,e.example", "c.example"},
    {"ample.org|\n|ads\n-ad.", "example.org,ads1.example,x-ad.example",
     "example.org.example,x.ads.example"},
    {"*$denyallow=com|net", "a.example,xcom", "com,a.net"},
    {"||a.example^$dnstype=AAAA|txt\n||b.example^$dnstype=~A",
     "a.example AAAA,a.example TXT,b.example MX", "a.example,b.example"},
    {"||a.example^$client=10.0.0.0/8|~10.0.0.9", "a.example from=10.0.0.1",
     "a.example,a.example from=10.0.0.9"},
    {"/^ad[0-9]+\\./\n/TRACK$/\n@@/^ad9/", "ad12.example,a.xtrack",
     "x.ad1.example,ad9.example,track.example"},
    {"server=/n.example/#\naddress=/a.n.example/\nlocal-zone: m.example transparent\nlocal-zone: "
     "a.m.example static\n"
     "*.r.example CNAME rpz-passthru.\nbad.r.example CNAME .",
     "x.a.n.example,a.m.example,bad.r.example", "n.example,x.r.example"},
    {"||a.example^$dnstype=A,important\n||a.example^$important,badfilter,dnstype=A", "",
     "a.example"},
    {"||a.example^$dnsrewrite=NXDOMAIN", "a.example", ""},
    {"address=/a.example/\naddress = "
     "/b.example/.c.example/0.0.0.0\nlocal=/d.example/\nserver=/e.example/\n"
     "address=/*.f.example/#\nserver=/ok.a.example/#",
     "x.a.example,b.example,c.example,d.example,x.e.example,x.f.example", "f.example,ok.a.example"},
    {"server:\n  local-zone: \"a.example.\" always_nxdomain\n  local-zone: ok.a.example "
     "transparent\n"
     "local-data: \"b.example. 60 IN A 0.0.0.0\" # x",
     "x.a.example,b.example", "ok.a.example,x.b.example"},
    {"$TTL 60\n@ IN SOA localhost. root.localhost. (\n 1 ; serial\n 2 3 4 5 )\n  IN NS localhost.\n"
     "a.example CNAME .\n*.b.example 60 IN CNAME *.\nok.b.example CNAME rpz-passthru.",
     "a.example,x.b.example", "x.a.example,b.example,ok.b.example"},
    {"$ORIGIN .\nrpz.lan IN SOA a. b. 1 2 3 4 5\n$ORIGIN example.rpz.lan.\na CNAME "
     ".\nb.example.rpz.lan. A 0.0.0.0",
     "a.example,b.example", "a.example.rpz.lan"},
};

static void check_questions(const char *questions, bool are_blocked)
{
    for (struct text rest = text_of(questions); rest.length;) {
        const char *question = printed("%.*s", (int)text_find(rest, ','), rest.data);
        rest = text_from(rest, MIN_OF(strlen(question) + 1, rest.length));
        ck_assert_msg(!strstr(ask(question), "resolver: ") == are_blocked, "%s", question);
    }
}

TABLE_TEST(each_format_means_what_it_does_in_its_own_program, lists)
{
    for (size_t i = 0; i <= COUNT_OF(encodings); i++) {
        if (i < COUNT_OF(encodings))
            put_encoded("list", row->list, &encodings[i]);
        else
            put_text("list", printed(" %s\t", replaced(row->list, "\n", " \t\n  ")));
        assert_lacks(start_server(FORWARDING "block: {lists: list}"), "not understood");
        check_questions(row->blocked, true);
        check_questions(row->passed, false);
    }
}

static const char *const strange[] = {"com",
                                      "*",
                                      "||*^",
                                      "a.example/ad.js",
                                      "||10.0.0.1^",
                                      "/(/",
                                      "/a)(/",
                                      "||a.example^$third-party",
                                      "||a.example^$dnstype=NOPE",
                                      "||a.example^$client=Kids",
                                      "||a.example^$dnsrewrite=10.0.0.1",
                                      "address=/a.example/10.0.0.1",
                                      "server=/a.example/10.0.0.1",
                                      "address=/#/",
                                      "a.example CNAME b.example.",
                                      "32.1.0.0.10.rpz-ip CNAME .",
                                      "local-zone: \"a.example\" nodefault",
                                      "404 Not Found"};

TABLE_TEST(a_line_that_cannot_be_followed_is_counted_and_blocks_nothing, strange)
{
    put_text("list", *row);
    assert_has(start_server(FORWARDING "block: {lists: list}"), "0 names; 1 lines not understood");
}

TEST(a_rule_for_one_type_leaves_the_name_in_existence)
{
    put_text("list", "||a.example^$dnstype=AAAA");
    start_server(FORWARDING "block: {lists: list}");
    assert_text(ask("a.example AAAA"), "NOERROR");
    assert_has(explain("a.example AAAA"),
               "blocked for this type, as it matches the rule at list:1");
}

TEST(match_exact_is_for_plain_names_and_explain_suggests_it)
{
    put_text("list", "0.0.0.0 a.example\nb.example\n||c.example^\n*.d.example");
    put_text("off", "||e.example^$badfilter");
    put_text("on", "||e.example^");
    start_server(FORWARDING "block: {lists: list}");
    assert_has(explain("x.a.example"), "match: exact");
    assert_lacks(explain("a.example"), "match: exact");
    assert_lacks(explain("x.c.example"), "match: exact");
    reload_server(FORWARDING "block: {lists: [{from: list, match: exact}, on, off]}");
    check_questions("a.example,b.example,x.c.example,x.d.example", true);
    check_questions("x.a.example,x.b.example,e.example", false);
}

TEST(patterns_are_bounded)
{
    struct buffer list = {0};
    buffer_add_text(&list, "/^(a+)+b$/\n");
    for (int i = 0; i < 5000; i++)
        buffer_printf(&list, "||n%d*.example^\n/^r%dx/\n", i + 1000, i);
    put_text("list", take_text(&list));
    assert_has(start_server(FORWARDING "block: {lists: list}"),
               "6000 patterns; 4001 lines not understood");
    check_questions("n5999x.example,r998x.example", true);
    check_questions(printed("r999x.example,%s.b", repeated("a", 63)), false);
}

TEST(a_domain_under_lists_gets_a_hint)
{
    assert_has(start_server("block: {lists: ads.example.com}"), "to block a domain");
}
