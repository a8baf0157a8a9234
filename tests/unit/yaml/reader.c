#include "yaml/reader.h"

#include "../support/unit.h"

static void print_value(struct buffer *out, const struct yaml_value *value)
{
    if (value->kind == YAML_TEXT) {
        buffer_add(out, value->text.data, value->text.length);
        return;
    }
    buffer_add_u8(out, '(');
    for (const struct yaml_item *item = value->items; item; item = item->next) {
        if (item->key)
            buffer_printf(out, "%.*s=", TEXT_ARGS(item->key->text));
        print_value(out, item->value);
        buffer_add_text(out, item->next ? " " : "");
    }
    buffer_add_u8(out, ')');
}

static void print_entries(struct yaml_walk *root, struct diagnostics *list, void *context)
{
    struct buffer *out = context;
    (void)list;
    out->size = 0;
    for (const struct yaml_value *value; yaml_next(root) && (value = yaml_value(root));) {
        buffer_printf(out, "%.*s=", TEXT_ARGS(root->key->text));
        print_value(out, value);
        buffer_add_u8(out, ';');
    }
}

/* What is read, also behind a mistake; and the message, if there is one. */
static const struct {
    const char *text, *values, *message;
} documents[] = {
    {"a: no\nb: [010, ~]\nc: {d: 'e'}", "a=no;b=(010 ~);c=(d=e);", ""},
    {"a: &x [1]\nb: *x", "a=(1);b=(1);", ""},
    {"a: &x {b: 1, c: 2}\nd: {<<: *x, c: 3}", "a=(b=1 c=2);d=(c=3 b=1);", ""},
    {"a: {<<: [{b: 1}, {b: 2, c: 2}]}", "a=(b=1 c=2);", ""},
    {"---\na: 1\n...\n", "a=1;", ""},
    {"a: 1\n---\n", "a=1;", ""},
    {"a:\xc2\xa0"
     "1\nb:\n\xc2\xa0\xc2\xa0"
     "c: 2",
     "a=1;b=(c=2);", ""},
    {"# caf\xe9\na: 1", "a=1;", ""},
    {"a:\n\t\n  b: 1", "a=(b=1);", ""},
    {"a:\n\tb: 1\nc: 2", "a=(b=1);c=2;", "f:2:1: error: a tab"},
    {"a: 1\nb:2\nc: 3", "a=1;b=2;c=3;", "f:2:2: error: a space is missing"},
    {"a: 1\n*.b: 2", "a=1;*.b=2;", "f:2:1: error: "},
    {"a: 1\nb: c: d\ne: 2", "a=1;e=2;", "f:2:5: error: "},
    {"a: {b: 1, B: 2}", "a=(b=1);", "f:1:11: error: 'B' is given twice"},
    {"a: *x", "", "f:1:4: error: '*x' is an alias, but no anchor"},
    {"a: caf\xe9", "a=caf\xef\xbf\xbd;", "UTF-8"},
};

TABLE_TEST(a_document_is_read_or_its_mistake_is_named, documents)
{
    struct source source;
    struct problem problem;
    struct diagnostics list = {0};
    struct buffer out = {0};
    ck_assert(source_from_memory(&source, "f", text_of(row->text), &problem));
    yaml_read(&source, print_entries, &out, &list);
    source_free(&source);
    const char *messages = take_messages(&list);
    assert_has(messages, row->message);
    ck_assert_msg(*row->message || !*messages, "%s", messages);
    assert_text(take_text(&out), row->values);
}
