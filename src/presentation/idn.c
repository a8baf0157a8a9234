#include "presentation/idn.h"

#include <string.h>

#ifdef HAVE_LIBIDN2
#include <idn2.h>

#include "os/library.h"

static struct {
    __typeof__(idn2_lookup_u8) *lookup;
    __typeof__(idn2_strerror) *strerror;
    __typeof__(idn2_free) *free;
} idn2;

bool idn_is_available(void)
{
    static const struct library_function rows[] = {{"idn2_lookup_u8", (void **)&idn2.lookup},
                                                   {"idn2_strerror", (void **)&idn2.strerror},
                                                   {"idn2_free", (void **)&idn2.free}};
    return library_load_once("libidn2.so.0", rows, COUNT_OF(rows));
}

static bool add_label(struct text label, struct buffer *out, struct problem *problem)
{
    if (text_is_ascii(label)) {
        buffer_add(out, label.data, label.length);
        return true;
    }
    if (!idn_is_available()) {
        problem_set(problem, "'%.*s' is an international name, and libidn2 cannot be loaded",
                    TEXT_ARGS(label));
        return problem_fix(problem, "write its xn-- form, or install libidn2-0");
    }
    char unicode[NAME_SIZE * 4];
    uint8_t *ascii = NULL;
    int error =
        text_to_string(label, unicode, sizeof unicode)
            ? idn2.lookup((const uint8_t *)unicode, &ascii, IDN2_NFC_INPUT | IDN2_NONTRANSITIONAL)
            : IDN2_TOO_BIG_LABEL;
    if (error) {
        problem_set(problem, "'%.*s' cannot be an international name: %s", TEXT_ARGS(label),
                    idn2.strerror(error));
        return problem_fix(problem,
                           "use letters, digits and hyphens; a raw byte is written as \\DDD");
    }
    buffer_add_text(out, (const char *)ascii);
    idn2.free(ascii);
    return true;
}
#else
bool idn_is_available(void)
{
    return false;
}

static bool add_label(struct text label, struct buffer *out, struct problem *problem)
{
    buffer_add(out, label.data, label.length);
    if (text_is_ascii(label))
        return true;
    problem_set(problem,
                "'%.*s' is an international name, and this hearth was built without libidn2",
                TEXT_ARGS(label));
    return problem_fix(problem,
                       "write its xn-- form, or install libidn2-dev and build hearth again");
}
#endif

bool idn_to_ascii(struct text *text, struct name_text *storage, struct problem *problem)
{
    if (text_is_ascii(*text))
        return true;
    /* Label by label, because `*` and `_tcp` beside it are no host names. */
    struct buffer out = {0};
    bool valid = true;
    for (struct text rest = *text; valid && rest.length;) {
        size_t dot = text_find(rest, '.');
        valid = add_label(text_before(rest, dot), &out, problem);
        buffer_add(&out, ".", dot < rest.length);
        rest = text_from(rest, MIN_OF(dot + 1, rest.length));
    }
    if (valid && (out.failed || !text_to_string((struct text){buffer_text(&out), out.size},
                                                storage->text, sizeof storage->text)))
        valid = problem_set(problem, "the name '%.*s' is too long", TEXT_ARGS(*text));
    buffer_free(&out);
    if (valid)
        *text = text_of(storage->text);
    return valid;
}

bool idn_parse_name(struct text text, const uint8_t *origin, uint8_t out[NAME_SIZE],
                    struct problem *problem)
{
    struct name_text ascii;
    return idn_to_ascii(&text, &ascii, problem) && name_parse(text, origin, out, problem);
}
