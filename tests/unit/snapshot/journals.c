#include "snapshot/journals.h"

#include <stdio.h>

#include "../support/server.h"
#include "os/file.h"

#define ZONE "records:\n  a: 10.0.0.1\n  www: {CNAME: a}\n"
#define MASTER "@ SOA ns h 5 2 3 4 60\n@ NS ns\nns A 10.0.0.1\na A 10.0.0.2\n"

static void start(const char *text)
{
    put_text("zones/z.zone", text);
    start_server(TEST_KEYS "zones: [zones, {name: z, update: {key: k}}]");
}

TEST(a_later_edit_of_the_file_wins)
{
    start(ZONE);
    send_update(
        "", "a.z 0 ANY A\na.z 60 A 10.0.0.2\na.z 60 TXT kept\nb.z 60 A 10.0.0.3\nwww.z 0 ANY ANY");
    uint32_t serial = zone_serial(served_zone("z"));
    put_text("zones/z.zone", replaced(ZONE "  b: {CNAME: a}\n", "10.0.0.1", "10.0.0.4"));
    const char *said = reload_server(NULL);
    assert_has(said, "a.z A has been edited in the zone file");
    assert_has(said, "b.z A has been");
    ck_assert_uint_gt(zone_serial(served_zone("z")), serial);
    assert_text(ask("b.z"), "NOERROR aa: a.z., 10.0.0.4");
    start(ZONE);
    assert_text(zone_text(served_zone("z")), "a.z. 3600 A 10.0.0.1\na.z. 60 TXT \"kept\"\n");
}

static const struct {
    const char *before, *after;
} ttl_edits[] = {
    {"$TTL 60\n" MASTER, "$TTL 90\n" MASTER},
    {"records: {ns: 10.0.0.1, a: 10.0.0.2}", "ttl: 90\nrecords: {ns: 10.0.0.1, a: 10.0.0.2}"}};

TABLE_TEST(a_new_default_ttl_keeps_the_updates, ttl_edits)
{
    start(row->before);
    send_update("", "a.z 0 ANY A\na.z 30 A 10.0.0.3\nns.z 0 ANY ANY\nns.z 30 CNAME a.z");
    put_text("zones/z.zone", row->after);
    assert_lacks(reload_server(NULL), "edited");
    start_server(NULL);
    assert_text(ask("ns.z"), "NOERROR aa: a.z., 10.0.0.3");
}

TEST(updates_outlast_a_start_on_the_last_good_version)
{
    start(MASTER);
    send_update("", "a.z 60 A 10.0.0.3");
    start("oops");
    assert_text(send_update("", "b.z 60 A 10.0.0.4"), "NOERROR");
    put_text("zones/z.zone", MASTER);
    reload_server(NULL);
    assert_text(ask("a.z"), "NOERROR aa: 10.0.0.2, 10.0.0.3");
    assert_text(ask("b.z"), "NOERROR aa: 10.0.0.4");
}

static const struct {
    const char *text, *more;
    bool keeps_older;
} backups[] = {{MASTER, "x TXT x\n", false},
               {MASTER, "x TXT x\n", true},
               {ZONE, "  x: {TXT: x}\n", false},
               {ZONE, "  x: {TXT: x}\n", true}};

TABLE_TEST(a_journal_alone_keeps_the_serial_from_falling, backups)
{
    start(row->text);
    const char *older = file_text("state/serials");
    for (int i = 0; i < 30; i++)
        send_update("", printed("t.z 0 ANY TXT\nt.z 60 TXT n%d", i));
    for (int i = 0; i < 4; i++) {
        put_text("zones/z.zone", printed("%s%s", row->text, i % 2 ? "" : row->more));
        reload_server(NULL);
    }
    uint32_t serial = zone_serial(served_zone("z"));
    put_text("state/serials", older);
    ck_assert(row->keeps_older || !remove("state/serials"));
    start_server(NULL);
    ck_assert_uint_ge(zone_serial(served_zone("z")), serial);
}

TEST(a_journal_that_has_gone_is_written_again)
{
    start(ZONE);
    send_update("", "one.z 60 A 10.0.0.7");
    ck_assert(!remove("state/z.journal"));
    send_update("", "two.z 60 A 10.0.0.8");
    start_server(NULL);
    assert_text(ask("one.z"), "NOERROR aa: 10.0.0.7");
    assert_text(ask("two.z"), "NOERROR aa: 10.0.0.8");
}

TEST(a_journal_is_compacted)
{
    const char *padding = repeated("x", 247);
    start(ZONE);
    for (int i = 0; i < 400; i++)
        send_update("", printed("t.z 0 ANY TXT\nt.z 60 TXT %d%s", i, padding));
    ck_assert_uint_lt(file_stamp("state/z.journal").size, 40000);
    start_server(NULL);
    assert_text(ask("t.z TXT"), printed("NOERROR aa: \"399%s\"", padding));
}

TEST(version_1_of_a_journal_is_read)
{
    struct cursor file = hex_bytes(
        "686561727468206a6f75726e616c20310a"
        "00000000737700d700000021186ee7270161017a0000010000003c000600040a00000289aa1871e4fa9c356b29"
        "57256b000000001f5103f7240162017a0000100000003c00040002017800000000000000006b2957256b00");
    start(ZONE);
    put_file("state/z.journal", file.data, file.size);
    assert_lacks(start_server(NULL), "warning");
    assert_text(ask("a.z"), "NOERROR aa: 10.0.0.2");
    assert_text(ask("b.z TXT"), "NOERROR aa: \"x\"");
}
