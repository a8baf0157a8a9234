#include <stdlib.h>
#include <time.h>

#include "../support/server.h"

#define KIDS " from=10.0.0.1"

/* Two hours that begin so many hours from now. */
static const char *span_in(int hours)
{
    struct tm local;
    localtime_r(&(time_t){time(NULL)}, &local);
    return printed("%02d:00-%02d:00", (local.tm_hour + hours) % 24,
                   (local.tm_hour + hours + 2) % 24);
}

static void start(void)
{
    put_text("ads", "ads.example\nschool.example\n@@||free.example^");
    put_text("social", "social.example\nfree.example\n@@||ok.ads.example^");
    put_text("night", "night.example");
    start_server(printed(
        FORWARDING
        "block: {lists: ads, deny: [Bad.Example., 'x*.example.org', '*.all.example'], "
        "bypass: true}\n"
        "views:\n- {name: kids, clients: 10.0.0.1, block: {allow: [school.example, "
        "ok.bad.example], deny: game.example,\n"
        "    lists: [{from: social, during: '%s'}, {from: night, during: '%s'}]}}\n"
        "- {name: exempt, clients: 10.0.0.2, block: false}\n"
        "- {name: other, clients: 10.0.0.3, block: {lists: [ads, {from: social, match: exact}]}}",
        span_in(0), span_in(3)));
}

static const struct {
    const char *question;
    bool is_blocked;
} names[] = {
    {"ads.example", true},
    {"ads.example" KIDS, true},
    {"ads.example from=10.0.0.2", false},
    {"a.bad.example", true},
    {"ok.bad.example", true},
    {"ok.bad.example" KIDS, false},
    {"xy.example.org", true},
    {"y.example.org", false},
    {"all.example", true},
    {"social.example", false},
    {"social.example" KIDS, true},
    {"night.example" KIDS, false},
    {"game.example", false},
    {"game.example" KIDS, true},
    {"school.example", true},
    {"school.example" KIDS, false},
    {"free.example" KIDS, true},
    {"ok.ads.example" KIDS, false},
    {"ok.ads.example", true},
    {"use-application-dns.net", true},
    {"mask.icloud.com" KIDS, true},
    {"mask.icloud.com from=10.0.0.2", false},
};

TABLE_TEST(a_view_adds_its_rules_to_the_main_ones, names)
{
    start();
    assert_has(ask(row->question), row->is_blocked ? "NXDOMAIN" : "resolver: ");
}

TEST(a_list_is_held_once_and_explain_names_the_view_the_rule_and_the_hours)
{
    start();
    ck_assert_uint_eq(current_snapshot()->config->block.list_count, 3);
    const char *why = explain("social.example" KIDS);
    assert_has(why, "kids");
    assert_has(why, "social:1");
    assert_has(why, current_snapshot()->config->views[0].block.uses[0].during.text);
}

TEST(no_answer_outlives_the_start_of_its_blocking)
{
    start();
    put_in_cache("night.example 80000 A 192.0.2.1", ENTRY_DATA, SECURITY_INSECURE);
    ask("night.example" KIDS);
    long ttl = strtol(strchr(reply_section(SECTION_ANSWER), ' '), NULL, 10);
    ck_assert(ttl > 7000 && ttl <= 10800);
}

static const struct exchange_row mistakes[] = {
    {"block: {deny: 'https://a.example/x'}", "is no name or pattern"},
    {"block: {deny: 'a.example b.example'}", "is no name or pattern"},
    {"block: {deny: 'ü*.example'}", "is no name or pattern"},
    {"block: {deny: '/(/'}", "is no name or pattern"},
    {"block: {during: []}", "the list is empty"},
    {"block: {lists: {from: a, during: 'Mon 25:00-26:00'}}", "needs a start and an end"},
    {"views: {name: a, clients: any, block: {answer: zero}}", "answer"},
    {"views: {name: a, clients: '02:00:00:00:00'}", "02:00:00:00:00"},
    {"http-key: absent", "absent"},
    {"log: {recent: 100001}", "100000"},
};

static const char *refusal_of(const char *config)
{
    struct diagnostics list = {0};
    put_text("hearth.yaml", config);
    ck_assert_ptr_null(config_load(&(struct config_flags){.path = "hearth.yaml"}, &list));
    return take_messages(&list);
}

TABLE_TEST(a_mistake_is_an_error_that_names_it, mistakes)
{
    assert_has(refusal_of(row->question), row->answer);
}

TEST(a_view_that_can_never_apply_is_warned_of)
{
    assert_has(start_server(
                   "views: [{name: a, clients: private}, {name: b, clients: '02:00:00:00:00:01'}]"),
               "the view 'a' comes first");
}

TEST(a_regular_expression_that_is_not_in_ascii_is_warned_of)
{
    start();
    assert_has(reload_server("block: {deny: '/übel/'}"), "in their xn-- form");
}

TEST(each_unusable_denial_is_named)
{
    const char *said = refusal_of("block: {deny: ['/(/', fine.example, '/[/']}");
    assert_has(said, "'/(/' is no name or pattern");
    assert_has(said, "'/[/' is no name or pattern");
}

TEST(too_many_regular_expressions_are_not_called_invalid)
{
    const char *said = refusal_of(printed("block: {deny: [%s]}", repeated("'/^a/', ", 1002)));
    assert_has(said, "more than 1000 regular expressions");
    assert_has(said, "write plain names for 2 of them");
    ck_assert_ptr_null(strstr(said, "is no name or pattern"));
}
