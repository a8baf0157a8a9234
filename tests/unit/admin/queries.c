#include "admin/queries.h"

#include "../support/server.h"

#define CONFIG FORWARDING "block: {lists: ads}\n"

static void start(void)
{
    put_text("zones/z.yaml", "records: {tv: 10.0.0.2}");
    put_text("ads", "#\nads.example");
    start_server(CONFIG);
    ck_assert(recent_resize(query_log_recent(server.query_log), 3));
    ask("first.z");
    ask("TV.z from=10.0.0.2");
    ask("a\\010b.ads.example from=10.0.0.2");
    ask("tv.z MX from=10.0.1.1");
}

static const char *listed(struct queries_request *request)
{
    struct buffer out = {0};
    struct problem problem;
    struct admin_subjects subjects = server_subjects();
    return queries_write(&subjects, request, &out, &problem) ? take_text(&out)
                                                             : printed("%s", problem.what);
}

static const struct {
    const char *client, *name;
    bool only_blocked;
    size_t lines;
    const char *words;
} filters[] = {
    {"", "", false, 3, "  10.0.0.2 (tv.z)  tv.z A  10.0.0.2  zone  0 ms\n"},
    {"", "", true, 1, "a\\010b.ads.example A  NXDOMAIN  blocked by ads:2"},
    {"tv", "", false, 2, "tv.z A"},
    {"10.0.1.0/24", "", false, 1, "tv.z MX  NODATA"},
    {"", "TV.", false, 2, "tv.z MX"},
    {"nobody", "", false, 0, "no zone or lease"},
};

TABLE_TEST(the_newest_are_kept_and_filtered, filters)
{
    start();
    const char *text = listed(&(struct queries_request){.client = text_of(row->client),
                                                        .name = text_of(row->name),
                                                        .only_blocked = row->only_blocked});
    ck_assert_uint_eq(occurrences(text, "\n"), row->lines);
    assert_has(text, row->words);
}

TEST(a_reader_that_follows_learns_what_it_has_missed)
{
    struct queries_request request = {.format = QUERIES_JSON_LINES};
    start();
    assert_has(listed(&request), "\"source\": \"blocked\", \"list\": \"ads\"");
    request.from = request.next;
    assert_text(listed(&request), "");
    for (int i = 0; i < 5; i++)
        ask("tv.z");
    ck_assert_uint_eq(occurrences(listed(&request), "\n"), 3);
    ck_assert_uint_eq(request.missed, 2);
}

TEST(none_are_kept_for_the_main_job_alone)
{
    start_server("");
    assert_has(listed(&(struct queries_request){0}), "no queries are kept");
}

TEST(international_names_are_found_as_people_write_them)
{
    put_text("zones/z.yaml", "records: {küche: 10.0.0.2}");
    put_text("ads", "böse.example");
    start_server(CONFIG);
    ck_assert(recent_resize(query_log_recent(server.query_log), 3));
    ask("xn--bse-sna.example from=10.0.0.2");
    assert_has(
        listed(&(struct queries_request){.client = text_of("küche.z"), .name = text_of("böse")}),
        "xn--bse-sna");
    assert_has(listed(&(struct queries_request){.any = text_of("Böse.example")}), "xn--bse-sna");
}
