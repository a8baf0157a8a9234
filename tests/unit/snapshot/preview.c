#include "snapshot/preview.h"

#include <stdio.h>

#include "../support/server.h"

static const char *preview(void)
{
    struct changes changes = {0};
    struct diagnostics list = {0};
    ck_assert(preview_changes(&changes, current_snapshot(), config_hold(current_snapshot()->config),
                              &list));
    const char *text = printed("%s%s%s", buffer_text(&changes.details),
                               buffer_text(&changes.warnings), take_messages(&list));
    changes_free(&changes);
    return text;
}

TEST(a_preview_shows_the_edits_and_changes_nothing)
{
    put_text("zones/z.yaml", "records: {a: 10.0.0.1}");
    put_text("zones/y.yaml", "records: {}");
    put_text("hosts", "10.0.0.9 tv");
    start_server(TEST_KEYS "zones: [zones, {name: z, update: {key: k}, transfer: any}]\nhosts: "
                           "{file: hosts, zone: z}");
    assert_text(send_update("", "u.z 60 TXT x"), "NOERROR");
    const char *serials = file_text("state/serials");
    assert_text(preview(), "");
    put_text("zones/z.yaml", "records: {a: 10.0.0.2}");
    put_text("zones/x.yaml", "records: {}");
    ck_assert(!remove("zones/y.yaml"));
    assert_text(preview(), "z: +1 -1 records\n- a.z.\t3600\tIN\tA\t10.0.0.1\n"
                           "+ a.z.\t3600\tIN\tA\t10.0.0.2\nx: new, with 2 records\ny: removed\n");
    put_text("zones/z.yaml", "records: {a: 10.0.0.300}");
    assert_has(preview(), "z.yaml:1:14: error");
    assert_text(ask("a.z"), "NOERROR aa: 10.0.0.1");
    assert_text(file_text("state/serials"), serials);
}
