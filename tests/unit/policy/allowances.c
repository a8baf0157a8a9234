#include "policy/allowances.h"

#include <stdlib.h>

#include "../support/unit.h"
#include "base/limits.h"

/* A file, read at the time 100; what is kept of it; and whether that is all. */
static const struct {
    const char *file, *kept;
    bool is_whole;
} files[] = {
    {"hearth allowed 1\n200 A.example.\n100 over.example.\n", "200 a.example.\n", true},
    {"hearth allowed 1\r\n200 a\\032b.example.\r\n", "200 a\\032b.example.\n", true},
    {"hearth allowed 1\nx b.example.\n200 .\n200 c\n200 a.example.\n", "200 a.example.\n", false},
    {"hearth allowed 1\n200 a.example.\n200 com.", "200 a.example.\n", false},
    {"hearth allowed 2\n200 a.example.\n", "", false},
};

TABLE_TEST(damage_never_allows_more, files)
{
    struct allowances *set;
    struct problem problem;
    struct buffer out = {0};
    ck_assert(allowances_parse(text_of(row->file), 100, &set, &problem) == row->is_whole);
    allowances_write(set, &out);
    assert_text(take_text(&out), printed("hearth allowed 1\n%s", row->kept));
    free(set);
}

TEST(names_below_are_covered_until_the_end_and_up_to_the_limit)
{
    struct allowances *set = NULL;
    struct problem problem;
    for (int i = 0; i < LIMIT_DOMAINS; i++) {
        set = allowances_with(set, wire_name(printed("n%d.example", i)), 200, 100, &problem);
        at_end(free, set);
    }
    ck_assert(allowances_find(set, wire_name("x.n1.example"), 199));
    ck_assert(!allowances_find(set, wire_name("x.n1.example"), 200));
    ck_assert(!allowances_find(set, wire_name("example"), 100));
    ck_assert(!allowances_with(set, wire_name("more.example"), 200, 100, &problem));
    assert_has(problem.what, "limit");
}
