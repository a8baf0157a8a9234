#include "base/problem.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/text.h"

void problem_describe(struct problem *problem, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem->what, sizeof problem->what, format, arguments);
    va_end(arguments);
    problem->fix[0] = 0;
    problem->error = 0;
}

void problem_render(const struct problem *problem, struct buffer *out)
{
    buffer_add_text(out, "error: ");
    buffer_add_printable(out, text_of(problem->what));
    buffer_add_text(out, problem->fix[0] ? "\n  fix: " : "");
    buffer_add_printable(out, text_of(problem->fix));
    buffer_add_u8(out, '\n');
}

void problem_suggest(struct problem *problem, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem->fix, sizeof problem->fix, format, arguments);
    va_end(arguments);
}
