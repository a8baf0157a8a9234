#include "presentation/name_text.h"

#include <stdio.h>
#include <string.h>

bool text_take_escaped(struct text *text, uint8_t *byte, struct problem *problem)
{
    size_t used = 1;
    uint64_t value = (uint8_t)text->data[0];
    if (value == '\\') {
        if (text->length < 2)
            return problem_set(problem, "a backslash with nothing after it");
        used = is_digit(text->data[1]) ? 4 : 2;
        value = (uint8_t)text->data[1];
        if (used == 4 &&
            (text->length < 4 || !text_to_number((struct text){text->data + 1, 3}, 255, &value))) {
            problem_set(
                problem,
                "a backslash and a digit start an escape of three digits, from \\000 to \\255");
            return problem_fix(problem, "write \\\\ for a backslash itself");
        }
    }
    *byte = (uint8_t)value;
    *text = text_from(*text, used);
    return true;
}

bool name_text_is_absolute(struct text text)
{
    if (!text.length || text.data[text.length - 1] != '.')
        return false;
    size_t backslashes = 0;
    while (backslashes + 1 < text.length && text.data[text.length - 2 - backslashes] == '\\')
        backslashes++;
    return backslashes % 2 == 0;
}

static bool too_long(struct text text, struct problem *problem)
{
    problem_set(problem, "the name '%.*s' is longer than 255 bytes", TEXT_ARGS(text));
    return problem_fix(problem, "shorten it; the zone's name counts too");
}

/* Reads up to the next dot. `label` has room for LABEL_SIZE + 1 bytes. */
static bool take_label(struct text *rest, struct text whole, uint8_t *label,
                       struct problem *problem)
{
    size_t size = 0;
    while (rest->length && rest->data[0] != '.') {
        uint8_t byte = (uint8_t)rest->data[0];
        if (byte != '\\')
            *rest = text_from(*rest, 1);
        else if (!text_take_escaped(rest, &byte, problem))
            return false;
        if (++size <= LABEL_SIZE)
            label[size] = byte;
    }
    if (size > LABEL_SIZE) {
        problem_set(problem, "a label of %zu bytes; the limit between two dots is 63", size);
        return problem_fix(problem, "shorten it, or split it with a dot");
    }
    if (!size) {
        problem_set(problem, "the name '%.*s' has an empty label", TEXT_ARGS(whole));
        return problem_fix(problem, "remove the extra dot");
    }
    label[0] = (uint8_t)size;
    return true;
}

bool name_parse(struct text text, const uint8_t *origin, uint8_t out[NAME_SIZE],
                struct problem *problem)
{
    if (!text.length)
        return problem_set(problem, "the name is empty");
    if (text.length == 1 && (text.data[0] == '@' || text.data[0] == '.'))
        return name_copy(out, text.data[0] == '@' ? origin : NAME_ROOT);
    uint8_t labels[NAME_SIZE + LABEL_SIZE + 1];
    size_t size = 0;
    for (struct text rest = text; rest.length;) {
        if (!take_label(&rest, text, labels + size, problem))
            return false;
        size += labels[size] + 1U;
        if (size >= NAME_SIZE)
            return too_long(text, problem);
        if (rest.length == 1)
            origin = NAME_ROOT;
        if (rest.length)
            rest = text_from(rest, 1);
    }
    uint8_t joined[NAME_SIZE]; /* `out` may be the origin */
    return name_join(joined, labels, size, origin) ? name_copy(out, joined)
                                                   : too_long(text, problem);
}

struct name_text name_text(const uint8_t *name)
{
    struct name_text out;
    char *at = out.text;
    if (!*name)
        *at++ = '.';
    for (; *name; name = name_parent(name)) {
        for (size_t i = 1; i <= name[0]; i++) {
            if (name[i] <= ' ' || name[i] > '~') {
                at += snprintf(at, 5, "\\%03u", name[i]);
                continue;
            }
            if (strchr(".\\\"();@$", name[i]))
                *at++ = '\\';
            *at++ = (char)name[i];
        }
        *at++ = '.';
    }
    *at = 0;
    return out;
}

struct name_text name_display(const uint8_t *name)
{
    struct name_text out = name_text(name);
    if (*name)
        out.text[strlen(out.text) - 1] = 0;
    return out;
}
