#include "follow/manifest.h"

#include "../support/server.h"
#include "snapshot/composer.h"
#include "snapshot/offers.h"
#include "state/frames.h"

#define FOLLOWER TEST_KEYS "follow: {primary: '192.0.2.1', key: k}\n"

static struct replica *replica;

static void list_part(void *out, struct part *part)
{
    manifest_add_part(out, part);
}

static struct buffer bytes_of(const struct part *part)
{
    struct part_writer writer = {.part = *part};
    struct buffer bytes = {0};
    while (!writer.has_ended)
        part_write_more(&writer, &bytes);
    return bytes;
}

static void copy_part(void *unused, struct part *part)
{
    (void)unused;
    struct buffer bytes = bytes_of(part);
    struct part cut = *replica_find(replica, part);
    struct problem problem;
    for (size_t size = 0; size < bytes.size; size += 1 + bytes.size / 200)
        ck_assert(!part_read(&cut, cursor_over(bytes.data, size), &problem));
    ck_assert(
        part_read(replica_find(replica, part), cursor_over(bytes.data, bytes.size), &problem));
    buffer_free(&bytes);
}

/* Turns the test's server from the primary into its follower. `later` is a setting that a later
 * release might send. */
static const char *become_follower(const char *config, struct shared_setting later)
{
    struct buffer bytes = {0};
    struct problem problem;
    struct manifest_moment moment = environment_moment(server.environment);
    manifest_begin(&bytes, current_snapshot()->config, &moment);
    offers_visit_parts(current_snapshot(), list_part, &bytes);
    size_t start = frames_begin(&bytes);
    buffer_add_u8(&bytes, later.key ? 's' : '?');
    frames_add_string(&bytes, later.key ? later.key : "");
    frames_add_string(&bytes, later.key ? later.yaml : "");
    frames_end(&bytes, start);
    manifest_end(&bytes);
    replica = manifest_read(&bytes, &problem);
    ck_assert_msg(replica, "%s", problem.what);
    offers_visit_parts(current_snapshot(), copy_part, NULL);
    ck_assert(replica_is_whole(replica));
    start_server(printed(FOLLOWER "zones: []\n%s", config));
    struct snapshot *next =
        composer_follow(publisher_composer(server.publisher), current_snapshot(), replica);
    replica_release(replica);
    publisher_publish(server.publisher, next, NULL);
    upstream_configure(&server.upstream, &next->config->resolver);
    return logged();
}

static void start_primary(void)
{
    struct buffer zone = {0};
    buffer_add_text(&zone, "records:\n  b: 10.0.0.1\n  a: 10.0.0.1\n");
    for (int i = 0; i < 1000; i++)
        buffer_printf(&zone, "  h%d: 10.1.%d.%d\n", i, i / 250, i % 250);
    put_text("zones/z.yaml", take_text(&zone));
    put_text("view.yaml", "zone: z\nrecords: {a: 10.9.0.1}");
    put_text("ads", printed("%sads.example", repeated("# padding\n", 4000)));
    put_text("anchors", "signed.example. DS 1 13 2 "
                        "0000000000000000000000000000000000000000000000000000000000000000");
    start_server(TEST_KEYS "transfer: {key: k}\nzones: [zones, {name: z, update: {key: k}}]\n"
                           "x-lists: &lists [ads]\n"
                           "resolver: {forward: '192.0.2.9', trust-anchors: anchors}\n"
                           "block:\n  lists: *lists\n  deny:\n  - '/^x\\d\"/'\n\n  - bad.example\n"
                           "views: {name: \"v\\u00e9\", clients: 10.9.0.0/16, zones: view.yaml}");
    assert_text(send_update("", "b.z 60 TXT later"), "NOERROR");
}

static const char *const questions[] = {"a.z",           "a.z from=10.9.0.9",
                                        "b.z TXT",       "1.0.0.10.in-addr.arpa PTR",
                                        "h999.z",        "z SOA",
                                        "ads.example",   "bad.example",
                                        "x1\\\".example"};

TABLE_TEST(a_follower_gives_the_same_answer_for_the_same_reason, questions)
{
    start_primary();
    const char *before = explain(*row);
    assert_text(become_follower("resolver:", (struct shared_setting){0}), "");
    assert_text(replaced(explain(*row), "  that is on the primary, 192.0.2.1\n", ""), before);
    ck_assert(settings_closest_anchor(&current_snapshot()->config->resolver,
                                      wire_name("signed.example")));
}

static const struct {
    struct shared_setting setting;
    const char *warning;
    bool is_mistake;
} later_settings[] = {
    {{"resolver.novel", "{novel: 1}"}, "does not know the key 'novel'", false},
    {{"resolver.rebinding", "{rebinding: {allow: a, novel: 1}}"},
     "does not know the key 'novel'",
     false},
    {{"resolver.aaaa", "{aaaa: sometimes}"}, "left out here", true},
    {{"state", "{state: /etc}"}, "takes no 'state' from a primary", true},
    {{"resolver.ca-file", "{ca-file: /etc/passwd}"}, "takes no 'resolver.ca-file'", true},
    {{"block.bypass", "{{{"}, "left out here", true},
};

TABLE_TEST(a_setting_that_cannot_be_taken_costs_only_itself, later_settings)
{
    start_primary();
    assert_has(become_follower("resolver:", row->setting), row->warning);
    ck_assert(current_snapshot()->has_followed_mistakes == row->is_mistake);
    assert_text(ask("ads.example"), "NXDOMAIN");
    assert_text(current_snapshot()->config->state, "state");
}

TEST(the_followers_own_settings_win_also_after_a_reload)
{
    start_primary();
    put_text("mine", "mine.example");
    become_follower("resolver:\nblock: {lists: mine}", (struct shared_setting){0});
    for (int round = 0; round < 2; round++, reload_server(NULL))
        assert_text(printed("%s, %s, %s, %s", ask("mine.example"), ask("bad.example"),
                            ask("ads.example"), ask("a.z from=10.9.0.9")),
                    "NXDOMAIN, NXDOMAIN, resolver: ads.example, NOERROR aa: 10.9.0.1");
}
