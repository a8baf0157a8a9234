#include "snapshot/backups.h"

#include <stdio.h>

#include "../support/server.h"
#include "os/file.h"
#include "xfer/last_good.h"

#define GOOD "records:\n  nas: 10.0.0.1\n  '*.w': {CNAME: nas}\n"

static const char *const broken[] = {"records:\n  nas: 10.0.0.300\n", "", "zone: z\n", "records: [",
                                     ("zone: z..\n" GOOD)};

TABLE_TEST(a_broken_zone_is_served_as_it_last_was_after_a_restart, broken)
{
    put_text("zones/z.yaml", GOOD);
    start_server("");
    uint32_t serial = zone_serial(served_zone("z"));
    put_text("zones/z.yaml", *row);
    for (int round = 0; round < 2; round++) {
        assert_has(start_server(NULL), "from its copy in the state folder");
        assert_text(ask("x.w.z"), "NOERROR aa: nas.z., 10.0.0.1");
        assert_text(ask("1.0.0.10.in-addr.arpa PTR"), "NOERROR aa: nas.z.");
        ck_assert_uint_eq(zone_serial(served_zone("z")), serial);
    }
    assert_has(explain("nas.z"), "zones/z.yaml:2\n  this is the last good version");
    put_text("zones/z.yaml", "records: {nas: 10.0.0.2}");
    assert_lacks(reload_server(NULL), "last good");
    ck_assert_uint_gt(zone_serial(served_zone("z")), serial);
}

TEST(an_empty_folder_at_the_start_is_reported_and_costs_no_copy)
{
    put_text("zones/z.yaml", GOOD);
    start_server("");
    ck_assert(!remove("zones/z.yaml"));
    assert_has(start_server(NULL), "z is not served");
    assert_text(ask("nas.z"), "REFUSED");
    put_text("zones/z.yaml", "records: [");
    start_server(NULL);
    assert_text(ask("nas.z"), "NOERROR aa: 10.0.0.1");
}

TEST(a_copy_is_written_only_when_it_is_wrong)
{
    put_text("zones/z.zone", "$GENERATE 1-9000 h$ TXT x\n");
    put_text("zones/y.yaml", GOOD);
    start_server("");
    struct buffer content = file_content("state/z.last-good");
    uint64_t inode = file_stamp("state/y.last-good").inode;
    content.data[content.size - 9000] ^= 1;
    put_file("state/z.last-good", content.data, content.size);
    content.data[content.size - 9000] ^= 1;
    start_server(NULL);
    ck_assert(!memcmp(file_text("state/z.last-good"), content.data, content.size));
    ck_assert_uint_eq(file_stamp("state/y.last-good").inode, inode);
    put_text("zones/z.zone", "oops");
    start_server(NULL);
    assert_text(ask("h9000.z TXT"), "NOERROR aa: \"x\"");
    put_file("state/z.last-good", content.data, content.size - 8);
    assert_has(start_server(NULL), "z.last-good: it is damaged");
    assert_text(ask("h1.z"), "SERVFAIL");
    buffer_free(&content);
}

static const char *large_zone(const char *more)
{
    return printed("# %s\nrecords:\n  '*.a.b': 10.0.0.1\n  c: {NS: ns.example.}\n%s",
                   repeated("x", 70000), more);
}

/* A copy that differs from its file shows which of the two was read. */
static void alter_copy(void)
{
    struct arena arena = {0};
    struct last_good copy;
    struct problem problem;
    ck_assert(last_good_read("state/z.last-good", 0, &arena, &copy, &problem));
    copy.zone->options.reverse = REVERSE_ALL;
    ck_assert(last_good_write("state/z.last-good", &copy));
    zone_release(copy.zone);
    arena_free(&arena);
}

static bool starts_from_copy(const char *text)
{
    ck_assert(backups_save(&(struct backups){0}, current_snapshot(), UINT64_MAX));
    alter_copy();
    put_text("zones/z.yaml", text);
    start_server("");
    return served_zone("z")->options.reverse == REVERSE_ALL;
}

TEST(only_a_large_file_that_is_unchanged_and_has_no_warning_comes_from_its_copy)
{
    put_text("zones/z.yaml", large_zone("  d: 10.0.0.2"));
    start_server("");
    uint64_t digest = served_zone("z")->digest;
    ck_assert(starts_from_copy(large_zone("  d: 10.0.0.2")) && served_zone("z")->digest == digest);
    assert_text(ask("x.a.b.z"), "NOERROR aa: 10.0.0.1");
    assert_text(ask("b.z"), "NOERROR aa");
    assert_has(explain("d.z"), "zones/z.yaml:5");
    ck_assert(!starts_from_copy(large_zone("  d: 10.0.0.3")));
    ck_assert(!starts_from_copy(large_zone("  d: {CNAME: nowhere}")));
    ck_assert(!starts_from_copy(large_zone("  d: {CNAME: nowhere}")));
}
