#include "input/diagnostics.h"

#include "../support/unit.h"
#include "base/limits.h"

static struct source source;

static void close_source(void *unused)
{
    (void)unused;
    source_free(&source);
}

static void open_source(const char *text)
{
    struct problem problem;
    ck_assert(source_from_memory(&source, "f", text_of(text), &problem));
    at_end(close_source, NULL);
}

TEST(messages_come_in_the_order_of_their_lines)
{
    struct diagnostics list = {0};
    open_source("one\ntwo \033\n");
    diagnose_error(&list, (struct position){&source, 2, 2}, "second");
    diagnose_fix(&list, "mend it");
    diagnose_warning(&list, (struct position){&source, 1, 1}, "first");
    assert_text(take_messages(&list),
                "f:1:1: warning: first\n    1 | one\n      | ^\n"
                "f:2:2: error: second\n    2 | two \\x1b\n      |  ^\n  fix: mend it\n");
}

TEST(only_a_window_of_a_long_line_is_shown)
{
    struct diagnostics list = {0};
    open_source(printed("%shere%s", repeated("a", 5000), repeated("b", 5000)));
    diagnose_error(&list, (struct position){&source, 1, 5001}, "wrong");
    const char *text = take_messages(&list);
    assert_has(text, "ahereb");
    ck_assert_uint_lt(strlen(text), 500);
}

TEST(errors_past_the_limit_are_only_counted)
{
    struct diagnostics list = {0};
    open_source("a");
    for (size_t i = 0; i < LIMIT_DIAGNOSTICS + 5; i++)
        diagnose_error(&list, (struct position){&source, 1, 1}, "wrong");
    ck_assert(diagnostics_are_full(&list) && list.errors == LIMIT_DIAGNOSTICS + 5);
    ck_assert_uint_eq(occurrences(take_messages(&list), "error: wrong"), LIMIT_DIAGNOSTICS);
}
