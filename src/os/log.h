/* The log, on stderr. It owns a backlog of lines and the thread that writes them; any thread may
 * add one. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/buffer.h"
#include "base/macros.h"
#include "base/problem.h"

enum log_level {
    LOG_LEVEL_ALWAYS,
    LOG_LEVEL_ERROR,
    LOG_LEVEL_WARNING,
    LOG_LEVEL_INFO,
    LOG_LEVEL_DEBUG
};

void log_set_level(enum log_level level);

/* One line. Control characters in it are escaped. */
void log_line(enum log_level level, const char *format, ...) PRINTF_LIKE(2);
#define log_always(...) log_line(LOG_LEVEL_ALWAYS, __VA_ARGS__)
#define log_error(...) log_line(LOG_LEVEL_ERROR, __VA_ARGS__)
#define log_warning(...) log_line(LOG_LEVEL_WARNING, __VA_ARGS__)
#define log_info(...) log_line(LOG_LEVEL_INFO, __VA_ARGS__)
#define log_debug(...) log_line(LOG_LEVEL_DEBUG, __VA_ARGS__)

/* For a warning that could repeat: true once a minute. `next` starts as 0; times are in ms. */
static inline bool log_is_due(uint64_t *next, uint64_t now)
{
    if (now < *next)
        return false;
    *next = now + 60000;
    return true;
}

/* Whole lines that are escaped already. */
void log_verbatim(enum log_level level, const char *lines);
/* As an error, with its fix. */
void log_problem(const struct problem *problem);
/* Also adds this thread's warnings and errors to the buffer, until it is called with NULL. */
void log_copy_warnings(struct buffer *copy);

/* Between these calls a thread does the writing, so a blocked stderr blocks nobody else. */
void log_start_thread(void);
void log_stop_thread(void);
