#include "snapshot/lists.h"

#include <glob.h>
#include <stdio.h>

#include "../support/server.h"

TEST(a_list_that_goes_bad_keeps_its_last_good_version)
{
    put_text("list", "one.example\n");
    start_server(FORWARDING "block: {lists: list}");
    put_text("list", "newer.example\n");
    reload_server(NULL);
    assert_text(ask("one.example"), "resolver: one.example");
    put_text("list", "<!DOCTYPE html>");
    assert_has(reload_server(NULL), "list: error: it is a web page");
    assert_text(ask("newer.example"), "NXDOMAIN");
    ck_assert(!remove("list"));
    assert_has(reload_server(NULL), "No such file");
    assert_text(ask("newer.example"), "NXDOMAIN");
    put_text("list", "");
    assert_has(reload_server(NULL), "lost all its names");
}

/* How a download's copy is changed, and what the next start makes of it. */
static const struct {
    const char *old, *new, *warning, *answer;
} copies[] = {{"one", "one", "1 names", "NXDOMAIN"},
              {"one", "one.example\ntwo", "does not match its checksum", "NXDOMAIN"},
              {"list 1", "list 2", "will be fetched again", "resolver: one.example"}};

TABLE_TEST(a_download_is_kept_under_state, copies)
{
    static char text[] = "one.example\n";
    struct problem problem;
    glob_t found;
    blocklist_release(
        lists_take_download(&(struct config){.state = "state"}, "http://127.0.0.1:9/a",
                            &(struct buffer){(uint8_t *)text, strlen(text), 0, false}, &problem));
    ck_assert(!glob("state/*.list", 0, NULL, &found));
    assert_text(file_text(*found.gl_pathv), "# hearth list 1\none.example\n");
    put_text(*found.gl_pathv, replaced(file_text(*found.gl_pathv), row->old, row->new));
    globfree(&found);
    assert_has(start_server(FORWARDING "block: {lists: 'http://127.0.0.1:9/a'}"), row->warning);
    assert_text(ask("one.example"), row->answer);
}
