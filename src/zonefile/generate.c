#include "zonefile/generate.h"

bool generate_parse_range(struct text text, struct generate_range *range, struct problem *problem)
{
    struct text rest = text;
    range->step = 1;
    if (text_to_number(text_take_until(&rest, '-'), INT32_MAX, &range->first) &&
        text_to_number(text_take_until(&rest, '/'), INT32_MAX, &range->last) &&
        (!rest.length || text_to_number(rest, INT32_MAX, &range->step)) && range->step &&
        range->first <= range->last)
        return true;
    problem_set(problem, "'%.*s' is not a range", TEXT_ARGS(text));
    return problem_fix(problem, "write FIRST-LAST or FIRST-LAST/STEP, counting up, as in 100-200");
}

/* Lowest first, with dots between; the width counts the dots too. */
static void add_nibbles(struct buffer *out, unsigned value, int width, const char *digits)
{
    do {
        buffer_add(out, &digits[value & 15], 1);
        value >>= 4;
        if (--width > 0 || value) {
            buffer_add_u8(out, '.');
            width--;
        }
    } while (value || width > 0);
}

static bool add_number(struct buffer *out, unsigned value, int width, char base)
{
    if (base == 'd')
        buffer_printf(out, "%0*u", width, value);
    else if (base == 'o')
        buffer_printf(out, "%0*o", width, value);
    else if (base == 'x' || base == 'X')
        buffer_printf(out, base == 'x' ? "%0*x" : "%0*X", width, value);
    else if (base == 'n' || base == 'N')
        add_nibbles(out, value, width, base == 'n' ? "0123456789abcdef" : "0123456789ABCDEF");
    else
        return false;
    return true;
}

static bool add_modified(struct text rest, uint64_t number, struct buffer *out)
{
    struct text offset_text = text_take_until(&rest, ',');
    bool minus = text_starts_with(offset_text, "-");
    uint64_t offset;
    uint64_t width = 0;
    return text_to_number(text_from(offset_text, minus || text_starts_with(offset_text, "+")),
                          minus ? number : INT32_MAX, &offset) &&
           (!rest.length || text_to_number(text_take_until(&rest, ','), 127, &width)) &&
           rest.length <= 1 &&
           add_number(out, (unsigned)(minus ? number - offset : number + offset), (int)width,
                      (rest.length ? rest.data : "d")[0]);
}

bool generate_expand(struct text pattern, uint64_t number, struct buffer *out,
                     struct problem *problem)
{
    while (pattern.length) {
        size_t used =
            pattern.length > 1 && (pattern.data[0] == '\\' || text_starts_with(pattern, "$$")) ? 2
                                                                                               : 1;
        if (text_starts_with(pattern, "${")) {
            used = text_find(pattern, '}') + 1;
            if (used > pattern.length ||
                !add_modified(text_from(text_before(pattern, used - 1), 2), number, out)) {
                problem_set(problem, "'%.*s' gives no number for %u", TEXT_ARGS(pattern),
                            (unsigned)number);
                return problem_fix(problem, "write ${OFFSET}, ${OFFSET,WIDTH} or "
                                            "${OFFSET,WIDTH,BASE}, with base d, o, x, X, n or N");
            }
        } else if (pattern.data[0] == '$' && used == 1) {
            add_number(out, (unsigned)number, 0, 'd');
        } else {
            buffer_add(out, pattern.data, pattern.data[0] == '$' ? 1 : used);
        }
        pattern = text_from(pattern, used);
    }
    return !out->failed || problem_set(problem, "out of memory");
}
