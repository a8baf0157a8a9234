#include "policy/allowances.h"

#include <stdlib.h>

#include "base/limits.h"
#include "presentation/name_text.h"

static const char heading[] = "hearth allowed 1";

const struct allowance *allowances_find(const struct allowances *set, const uint8_t *name,
                                        uint32_t now)
{
    const struct allowance *best = NULL;
    for (size_t i = 0; set && i < set->count; i++)
        if (set->items[i].until > (best ? best->until : now) &&
            name_is_within(name, set->items[i].name))
            best = &set->items[i];
    return best;
}

struct allowances *allowances_with(const struct allowances *set, const uint8_t *name,
                                   uint32_t until, uint32_t now, struct problem *problem)
{
    size_t count = set ? set->count : 0;
    struct allowances *next = malloc(sizeof *next + (count + 1) * sizeof *next->items);
    if (!next) {
        problem_describe(problem, "out of memory");
        return NULL;
    }
    next->count = 0;
    for (size_t i = 0; i < count; i++)
        if (set->items[i].until > now && !name_equal(set->items[i].name, name))
            next->items[next->count++] = set->items[i];
    if (until > now) {
        next->items[next->count] = (struct allowance){.until = until};
        name_copy_lower(next->items[next->count++].name, name);
    }
    if (next->count <= LIMIT_DOMAINS)
        return next;
    problem_describe(problem, "%d names are allowed for a while already, which is the limit",
                     LIMIT_DOMAINS);
    free(next);
    return NULL;
}

void allowances_write(const struct allowances *set, struct buffer *out)
{
    buffer_printf(out, "%s\n", heading);
    for (size_t i = 0; set && i < set->count; i++)
        buffer_printf(out, "%u %s\n", set->items[i].until, name_text(set->items[i].name).text);
}

static bool add_line(struct text line, uint32_t now, struct allowances **set,
                     struct problem *problem)
{
    uint64_t until;
    uint8_t name[NAME_SIZE];
    /* A line that is cut short must not allow a wider name. */
    if (!text_to_number(text_take_word(&line), UINT32_MAX, &until) ||
        !name_text_is_absolute(line) || !name_parse(line, NAME_ROOT, name, problem) || !*name)
        return problem_set(problem, "a line is damaged");
    struct allowances *next = allowances_with(*set, name, (uint32_t)until, now, problem);
    if (next) {
        free(*set);
        *set = next;
    }
    return next;
}

bool allowances_parse(struct text text, uint32_t now, struct allowances **set,
                      struct problem *problem)
{
    *set = NULL;
    if (!text_is(text_trim(text_take_line(&text)), heading))
        return problem_set(problem, "it is damaged, or from a later hearth");
    bool is_whole = true;
    while (text_has(text, '\n'))
        is_whole &= add_line(text_trim(text_take_line(&text)), now, set, problem);
    return text.length ? problem_set(problem, "its last line is cut short") : is_whole;
}
