#include "policy/regex.h"

#ifdef HAVE_LIBPCRE2

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "base/limits.h"
#include "os/library.h"

static struct {
    __typeof__(pcre2_compile) *compile;
    __typeof__(pcre2_code_free) *free_code;
    __typeof__(pcre2_match_data_create) *new_scratch;
    __typeof__(pcre2_match_data_free) *free_scratch;
    __typeof__(pcre2_match) *match;
} pcre;

bool regex_is_available(void)
{
    static const struct library_function rows[] = {
        {"pcre2_compile_8", (void **)&pcre.compile},
        {"pcre2_code_free_8", (void **)&pcre.free_code},
        {"pcre2_match_data_create_8", (void **)&pcre.new_scratch},
        {"pcre2_match_data_free_8", (void **)&pcre.free_scratch},
        {"pcre2_match_8", (void **)&pcre.match}};
    return library_load_once("libpcre2-8.so.0", rows, COUNT_OF(rows));
}

static pcre2_code *compile(const void *text, size_t length, uint32_t options)
{
    return pcre.compile(text, length, options | PCRE2_CASELESS | PCRE2_NEVER_UTF, &(int){0},
                        &(PCRE2_SIZE){0}, NULL);
}

struct regex *regex_compile(struct text pattern)
{
    /* Alone first, so that a stray parenthesis cannot close the group around it. */
    pcre2_code *code = regex_is_available() ? compile(pattern.data, pattern.length, 0) : NULL;
    if (!code)
        return NULL;
    pcre.free_code(code);
    /* PCRE2 counts its steps anew at each starting point, so the search is made one match. */
    bool is_anchored = text_starts_with(pattern, "^") && !text_has(pattern, '|');
    struct buffer whole = {0};
    buffer_printf(&whole, "(*LIMIT_MATCH=%d)%s(?:%.*s)", LIMIT_REGEX_STEPS,
                  is_anchored ? "" : ".*?", (int)pattern.length, pattern.data);
    code = whole.failed ? NULL : compile(whole.data, whole.size, PCRE2_ANCHORED);
    buffer_free(&whole);
    return (struct regex *)code;
}

void regex_free(struct regex *regex)
{
    if (regex)
        pcre.free_code((pcre2_code *)regex);
}

bool regex_matches(const struct regex *regex, struct text subject, struct regex_scratch **scratch)
{
    if (!*scratch)
        *scratch = (struct regex_scratch *)pcre.new_scratch(1, NULL);
    return *scratch && pcre.match((const pcre2_code *)regex, (PCRE2_SPTR)subject.data,
                                  subject.length, 0, 0, (pcre2_match_data *)*scratch, NULL) >= 0;
}

void regex_scratch_free(struct regex_scratch *scratch)
{
    if (scratch)
        pcre.free_scratch((pcre2_match_data *)scratch);
}

#else

bool regex_is_available(void)
{
    return false;
}

struct regex *regex_compile(struct text pattern)
{
    (void)pattern;
    return NULL;
}

void regex_free(struct regex *regex)
{
    (void)regex;
}

bool regex_matches(const struct regex *regex, struct text subject, struct regex_scratch **scratch)
{
    (void)regex, (void)subject, (void)scratch;
    return false;
}

void regex_scratch_free(struct regex_scratch *scratch)
{
    (void)scratch;
}

#endif
