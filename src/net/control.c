#include "net/control.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "net/acceptor.h"
#include "net/socket.h"
#include "os/file.h"

enum { TIMEOUT_SECONDS = 30 };

static const char socket_name[] = "control";

struct control_caller {
    struct list link;
    struct control *control;
    struct bufferevent *stream;
};

void control_reply_free(struct control_reply *reply)
{
    buffer_free(&reply->results);
    buffer_free(&reply->messages);
}

/* A socket's path has room for about a hundred bytes, so a long one goes by way of its folder. */
static struct sockaddr_un address_in(const char *state, int folder)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (snprintf(address.sun_path, sizeof address.sun_path, "%s/%s", state, socket_name) >=
        (int)sizeof address.sun_path)
        snprintf(address.sun_path, sizeof address.sun_path, "/proc/self/fd/%d/%s", folder,
                 socket_name);
    return address;
}

static int connect_to(const char *state, int flags)
{
    int folder = open(state, O_PATH | O_DIRECTORY | O_CLOEXEC);
    int fd = folder < 0 ? -1 : socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | flags, 0);
    struct sockaddr_un address = address_in(state, folder);
    bool connected = fd >= 0 && connect(fd, (struct sockaddr *)&address, sizeof address) == 0;
    int error = errno;
    if (folder >= 0)
        close(folder);
    if (fd >= 0 && !connected)
        close(fd);
    errno = error;
    return connected ? fd : -1;
}

static bool split_reply(struct text all, struct control_reply *reply)
{
    size_t end = text_find(all, '\n');
    uint64_t size;
    if (end < 2 || end == all.length ||
        !text_to_number(text_from(text_before(all, end), 2), all.length - end - 1, &size))
        return false;
    reply->status = all.data[0] - '0';
    buffer_add(&reply->results, all.data + end + 1, (size_t)size);
    buffer_add(&reply->messages, all.data + end + 1 + size, all.length - end - 1 - (size_t)size);
    return true;
}

bool control_call(const char *state, const char *request, struct control_reply *reply,
                  struct problem *problem)
{
    int fd = connect_to(state, 0);
    if (fd < 0) {
        bool forbidden = errno == EACCES;
        problem_set(problem, "cannot reach a running hearth at %s/%s: %s", state, socket_name,
                    strerror(errno));
        return problem_fix(problem,
                           forbidden ? "run this as root, or as the user that hearth runs as"
                                     : "start it, or name the config that it runs with: -c FILE");
    }
    struct buffer all = {0};
    buffer_printf(&all, "%s\n", request);
    ssize_t got = send(fd, buffer_text(&all), all.size, MSG_NOSIGNAL);
    all.size = 0;
    for (char chunk[4096]; got > 0 && (got = read(fd, chunk, sizeof chunk)) > 0;)
        buffer_add(&all, chunk, (size_t)got);
    close(fd);
    bool whole = split_reply((struct text){buffer_text(&all), all.size}, reply);
    buffer_free(&all);
    return whole || problem_set(problem, "the server stopped before it had answered");
}

static void drop_caller(struct bufferevent *stream, void *context)
{
    struct control_caller *caller = context;
    list_remove(&caller->link);
    bufferevent_free(stream);
    free(caller);
}

static void on_event(struct bufferevent *stream, short what, void *context)
{
    (void)what;
    drop_caller(stream, context);
}

static void on_readable(struct bufferevent *stream, void *context)
{
    struct control_caller *caller = context;
    struct evbuffer *input = bufferevent_get_input(stream);
    struct text all = {(const char *)evbuffer_pullup(input, -1), evbuffer_get_length(input)};
    if (all.data && text_has(all, '\n')) {
        bufferevent_disable(stream, EV_READ);
        caller->control->on_request(caller->control->context, caller,
                                    text_before(all, text_find(all, '\n')));
    } else if (all.length >= CONTROL_REQUEST_BYTES) {
        drop_caller(stream, caller);
    }
}

void control_answer(struct control_caller *caller, struct control_reply *reply)
{
    struct evbuffer *output = bufferevent_get_output(caller->stream);
    bool queued = !reply->results.failed &&
                  evbuffer_add_printf(output, "%d %zu\n", reply->status, reply->results.size) > 0 &&
                  evbuffer_add(output, buffer_text(&reply->results), reply->results.size) == 0 &&
                  evbuffer_add(output, buffer_text(&reply->messages), reply->messages.size) == 0;
    control_reply_free(reply);
    bufferevent_setcb(caller->stream, NULL, drop_caller, on_event, caller);
    /* A stream that was made while memory was short may not start to write by itself. */
    if (!queued || bufferevent_enable(caller->stream, EV_WRITE))
        drop_caller(caller->stream, caller);
}

static void on_accept(void *context, int fd, const union socket_address *peer)
{
    (void)peer;
    struct control *control = context;
    struct control_caller *caller = malloc(sizeof *caller);
    struct bufferevent *stream =
        caller ? bufferevent_socket_new(control->base, fd, BEV_OPT_CLOSE_ON_FREE) : NULL;
    if (!stream) {
        free(caller);
        close(fd);
        return;
    }
    struct timeval timeout = {.tv_sec = TIMEOUT_SECONDS};
    *caller = (struct control_caller){.control = control, .stream = stream};
    list_append(&control->callers, &caller->link);
    bufferevent_setcb(stream, on_readable, NULL, on_event, caller);
    bufferevent_set_timeouts(stream, &timeout, &timeout);
    if (bufferevent_enable(stream, EV_READ))
        drop_caller(stream, caller);
}

static int bind_socket(const char *state, int folder)
{
    struct sockaddr_un address = address_in(state, folder);
    struct stat status;
    if (fstatat(folder, socket_name, &status, AT_SYMLINK_NOFOLLOW) == 0 && S_ISSOCK(status.st_mode))
        unlinkat(folder, socket_name, 0);
    int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    /* On Linux the file takes the socket's mode, so it is never open to others. */
    if (fd < 0 ||
        (fchmod(fd, 0600) == 0 && bind(fd, (struct sockaddr *)&address, sizeof address) == 0 &&
         listen(fd, SOMAXCONN) == 0))
        return fd;
    return socket_abandon(fd);
}

bool control_listen(struct control *control, const char *state, struct problem *problem)
{
    int other = connect_to(state, SOCK_NONBLOCK);
    if (other >= 0) {
        close(other);
        return problem_set(problem, "another hearth uses %s", state);
    }
    control->folder = file_make_folder(state) ? open(state, O_PATH | O_DIRECTORY | O_CLOEXEC) : -1;
    int fd = control->folder < 0 ? -1 : bind_socket(state, control->folder);
    if (fd >= 0 && (control->acceptor = acceptor_new(control->base, fd, on_accept, control)))
        return true;
    problem_set(problem, "%s/%s: %s", state, socket_name, strerror(errno));
    if (control->folder >= 0)
        close(control->folder);
    return false;
}

void control_stop_listening(struct control *control)
{
    if (!control->acceptor)
        return;
    acceptor_free(control->acceptor);
    control->acceptor = NULL;
    unlinkat(control->folder, socket_name, 0);
    close(control->folder);
}

void control_close(struct control *control)
{
    control_stop_listening(control);
    while (!list_is_empty(&control->callers)) {
        struct control_caller *caller =
            CONTAINER_OF(list_pop(&control->callers), struct control_caller, link);
        drop_caller(caller->stream, caller);
    }
}
