#include "yaml/feed.h"
#include "../support/unit.h"

/* A comment makes the text long enough to be read ahead, however few its events. */
static struct text padded_list(struct buffer *text, size_t items, const char *end)
{
    text->size = 0;
    memset(buffer_extend(text, FEED_AHEAD_MIN_BYTES), '#', FEED_AHEAD_MIN_BYTES);
    for (size_t i = 0; i < items; i++)
        buffer_printf(text, "\n- &a%zu !t%zu v%zu", i, i, i);
    buffer_printf(text, "\n%s", end);
    return (struct text){buffer_text(text), text->size};
}

static bool is_item(const struct feed_event *event, size_t number)
{
    char anchor[32];
    char tag[32];
    char value[32];
    snprintf(anchor, sizeof anchor, "a%zu", number);
    snprintf(tag, sizeof tag, "!t%zu", number);
    snprintf(value, sizeof value, "v%zu", number);
    return event->line == number + 1 && event->column == 2 && text_is(event->text, value) &&
           !strcmp(event->anchor, anchor) && !strcmp(event->tag, tag);
}

TEST(every_event_comes_before_the_end_or_the_fault_wherever_a_batch_ends)
{
    struct buffer text = {0};
    for (size_t around = 512; around <= 8192; around *= 4) {
        for (size_t items = around - 8; items <= around; items++) {
            for (int is_broken = 0; is_broken <= 1; is_broken++) {
                struct yaml_feed feed = {0};
                struct feed_event event;
                size_t right = 0;
                ck_assert(yaml_feed_open(&feed, padded_list(&text, items, is_broken ? "- @" : "")));
                while (yaml_feed_next(&feed, &event) && event.type != YAML_STREAM_END_EVENT)
                    right += event.type == YAML_SCALAR_EVENT && is_item(&event, right);
                ck_assert_uint_eq(right, items);
                ck_assert_int_eq(feed.has_failed, is_broken);
                ck_assert_uint_eq(feed.parser.problem_mark.line, is_broken ? items + 1 : 0);
                yaml_feed_close(&feed);
            }
        }
    }
    buffer_free(&text);
}

TEST(a_fault_that_was_never_reached_is_none)
{
    struct buffer text = {0};
    for (size_t items = 10; items <= 100000; items *= 10) {
        struct yaml_feed feed = {0};
        struct feed_event event;
        ck_assert(yaml_feed_open(&feed, padded_list(&text, items, "- @")));
        ck_assert(yaml_feed_next(&feed, &event) && !feed.has_failed);
        yaml_feed_close(&feed);
    }
    buffer_free(&text);
}
