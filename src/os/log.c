#include "os/log.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/limits.h"
#include "base/text.h"
#include "os/service.h"

static struct {
    _Atomic enum log_level level;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    pthread_t thread;
    bool threaded, stopping;
    struct buffer backlog;
    size_t dropped;
} state = {.level = LOG_LEVEL_INFO,
           .lock = PTHREAD_MUTEX_INITIALIZER,
           .changed = PTHREAD_COND_INITIALIZER};

static _Thread_local struct buffer *copied_warnings;

void log_copy_warnings(struct buffer *copy)
{
    copied_warnings = copy;
}

void log_set_level(enum log_level level)
{
    state.level = level;
}

static bool log_wants(enum log_level level)
{
    return level <= state.level;
}

static bool is_copied(enum log_level level)
{
    return copied_warnings && (level == LOG_LEVEL_ERROR || level == LOG_LEVEL_WARNING);
}

static void write_out(const char *text, size_t size)
{
    while (size) {
        ssize_t written = write(STDERR_FILENO, text, size);
        if (written > 0) {
            text += written;
            size -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return;
        }
    }
}

static void queue_lines(const char *lines, size_t size)
{
    pthread_mutex_lock(&state.lock);
    if (!state.threaded) {
        write_out(lines, size);
    } else if (state.backlog.size > LIMIT_LOG_BACKLOG_BYTES ||
               !buffer_reserve(&state.backlog, size)) {
        state.backlog.failed = false;
        state.dropped++;
    } else {
        buffer_add(&state.backlog, lines, size);
        pthread_cond_broadcast(&state.changed);
    }
    pthread_mutex_unlock(&state.lock);
}

/* The messages about one file come together, so a warning may stand among errors. */
static enum log_level level_of_message(enum log_level of_all, struct text line)
{
    const char *warning = memmem(line.data, line.length, "warning: ", strlen("warning: "));
    const char *error = memmem(line.data, line.length, "error: ", strlen("error: "));
    return of_all == LOG_LEVEL_ERROR && warning && (!error || warning < error) ? LOG_LEVEL_WARNING
                                                                               : of_all;
}

/* As sd-daemon(3) has them. An indented line belongs to the message before it. */
static void add_with_priorities(struct buffer *out, enum log_level of_all, struct text lines)
{
    static const char *const priorities[] = {"<6>", "<3>", "<4>", "<6>", "<7>"};
    enum log_level level = of_all;
    while (lines.length) {
        struct text line = text_take_line(&lines);
        if (!text_starts_with(line, " "))
            level = level_of_message(of_all, line);
        buffer_printf(out, "%s%.*s\n", priorities[level], (int)line.length, line.data);
    }
}

void log_verbatim(enum log_level level, const char *lines)
{
    struct buffer marked = {0};
    size_t size = strlen(lines);
    if (is_copied(level))
        buffer_add(copied_warnings, lines, size);
    if (!size || !log_wants(level))
        return;
    if (service_has_journal())
        add_with_priorities(&marked, level, text_of(lines));
    if (marked.size && !marked.failed)
        queue_lines(buffer_text(&marked), marked.size);
    else
        queue_lines(lines, size);
    buffer_free(&marked);
}

void log_line(enum log_level level, const char *format, ...)
{
    static const char *const prefixes[] = {"", "error: ", "warning: ", "", "debug: "};
    if (!log_wants(level) && !is_copied(level))
        return;
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    struct buffer line = {0};
    buffer_add_text(&line, prefixes[level]);
    buffer_add_printable(&line, text_of(message));
    buffer_add_text(&line, "\n");
    log_verbatim(level, line.failed ? "error: out of memory\n" : buffer_text(&line));
    buffer_free(&line);
}

static void *write_backlog(void *unused)
{
    pthread_mutex_lock(&state.lock);
    while (state.backlog.size || !state.stopping) {
        if (!state.backlog.size) {
            pthread_cond_wait(&state.changed, &state.lock);
            continue;
        }
        struct buffer lines = state.backlog;
        if (state.dropped)
            buffer_printf(
                &lines, "%swarning: the log was blocked or out of memory; %zu lines were dropped\n",
                service_has_journal() ? "<4>" : "", state.dropped);
        state.backlog = (struct buffer){0};
        state.dropped = 0;
        pthread_mutex_unlock(&state.lock);
        write_out(buffer_text(&lines), lines.size);
        buffer_free(&lines);
        pthread_mutex_lock(&state.lock);
    }
    state.threaded = false;
    pthread_cond_broadcast(&state.changed);
    pthread_mutex_unlock(&state.lock);
    return unused;
}

void log_start_thread(void)
{
    pthread_mutex_lock(&state.lock);
    state.stopping = false;
    state.threaded = pthread_create(&state.thread, NULL, write_backlog, NULL) == 0;
    pthread_mutex_unlock(&state.lock);
}

void log_stop_thread(void)
{
    /* A log that nobody reads must not keep the process from ending. */
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec++;
    pthread_mutex_lock(&state.lock);
    bool started = state.threaded;
    state.stopping = true;
    pthread_cond_broadcast(&state.changed);
    while (state.threaded && pthread_cond_timedwait(&state.changed, &state.lock, &deadline) == 0) {
    }
    bool ended = started && !state.threaded;
    pthread_mutex_unlock(&state.lock);
    if (ended)
        pthread_join(state.thread, NULL);
}

void log_problem(const struct problem *problem)
{
    struct buffer text = {0};
    problem_render(problem, &text);
    log_verbatim(LOG_LEVEL_ERROR, buffer_text(&text));
    buffer_free(&text);
}
