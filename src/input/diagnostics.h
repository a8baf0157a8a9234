/* Mistakes in files, shown as a compiler shows them. A zeroed list is ready. Each message is
 * rendered when it is added, so the list may outlive its sources. It belongs to the thread that
 * reads the files. */
#pragma once

#include <stdbool.h>

#include "base/buffer.h"
#include "base/problem.h"
#include "input/source.h"

struct diagnostics {
    size_t errors, warnings;
    bool colour;
    struct buffer items, text;
    bool last_was_kept;
};

void diagnose_error(struct diagnostics *list, struct position at, const char *format, ...)
    PRINTF_LIKE(3);
void diagnose_warning(struct diagnostics *list, struct position at, const char *format, ...)
    PRINTF_LIKE(3);
void diagnose_problem(struct diagnostics *list, struct position at, const struct problem *problem);
/* The same as a warning. */
void diagnose_as_warning(struct diagnostics *list, struct position at,
                         const struct problem *problem);
/* An error about a whole file. */
void diagnose_file(struct diagnostics *list, const char *path, const struct problem *problem);

/* These add to the latest message: a second place, and the way out. */
void diagnose_note(struct diagnostics *list, struct position at, const char *format, ...)
    PRINTF_LIKE(3);
void diagnose_fix(struct diagnostics *list, const char *format, ...) PRINTF_LIKE(2);

/* True once further errors are only counted, so that a reader can give up. */
bool diagnostics_are_full(const struct diagnostics *list);
/* Adds the messages of `more`, and frees it. */
void diagnostics_merge(struct diagnostics *list, struct diagnostics *more);
/* Adds all the messages to `out`, those of each file in the order of its lines. */
void diagnostics_render(struct diagnostics *list, struct buffer *out);
/* Empties the list, which stays usable. */
void diagnostics_free(struct diagnostics *list);
