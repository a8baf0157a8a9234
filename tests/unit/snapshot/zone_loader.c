#include "snapshot/zone_loader.h"

#include <stdio.h>

#include "../support/server.h"

#define GOOD "zone: z\nrecords:\n  nas: 10.0.0.1\n  old: 10.0.0.2\n"
#define BROKEN "zone: z\nrecords:\n  nas: 10.0.0.300\n"

TEST(files_come_and_go)
{
    put_text("zones/home.yaml", GOOD);
    start_server("");
    put_text("zones/lab.yml", "records: {pi: 10.0.0.9}");
    ck_assert(!remove("zones/home.yaml"));
    const char *said = reload_server(NULL);
    assert_has(said, "lab: loaded 3 records");
    assert_has(said, "z: removed");
    assert_text(ask("pi.lab"), "NOERROR aa: 10.0.0.9");
    assert_text(ask("nas.z"), "REFUSED");
}

static const struct text broken[] = {
    {BROKEN, sizeof BROKEN - 1},       {"", 0},        {GOOD, 17}, {GOOD, 6}, {GOOD, 7},
    {"zone: z\nrecords: {nas: [", 24}, {"\0\0\0\0", 4}};

TABLE_TEST(a_broken_file_keeps_its_last_good_version_and_holds_back_no_other, broken)
{
    put_text("zones/home.yaml", GOOD);
    put_text("zones/lab.yaml", "records: {pi: 10.0.0.8}");
    start_server("");
    put_file("zones/home.yaml", row->data, row->length);
    put_text("zones/lab.yaml", "records: {pi: 10.0.0.9}");
    for (int round = 0; round < 2; round++) {
        const char *said = reload_server(NULL);
        assert_has(strstr(said, "home.yaml"), "error");
        assert_has(said, "z: keeping the last good version");
        assert_text(ask("old.z"), "NOERROR aa: 10.0.0.2");
    }
    assert_text(ask("pi.lab"), "NOERROR aa: 10.0.0.9");
}

TEST(zones_outlast_a_rename_that_breaks_them_and_a_vanished_folder)
{
    put_text("zones/home.yaml", GOOD);
    start_server("zones: zones");
    ck_assert(!remove("zones/home.yaml"));
    put_text("zones/renamed.yaml", BROKEN);
    assert_has(reload_server(NULL), "renamed.yaml:3:8: error");
    assert_text(ask("old.z"), "NOERROR aa: 10.0.0.2");
    ck_assert(!rename("zones", "gone"));
    assert_has(reload_server(NULL), "cannot read the folder");
    assert_text(ask("old.z"), "NOERROR aa: 10.0.0.2");
}

TEST(a_broken_zone_at_the_start_fails_alone_until_it_is_mended)
{
    put_text("zones/home.yaml", BROKEN);
    put_text("zones/lab.yaml", "records: {pi: 10.0.0.9}");
    start_server(FORWARDING);
    assert_text(ask("nas.z"), "SERVFAIL");
    assert_has(reply_error(), "hearth check");
    assert_text(ask("pi.lab"), "NOERROR aa: 10.0.0.9");
    put_text("zones/home.yaml", GOOD);
    reload_server(NULL);
    assert_text(ask("nas.z"), "NOERROR aa: 10.0.0.1");
}
