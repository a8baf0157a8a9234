#include "net/client.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "dns/message.h"
#include "input/source.h"
#include "net/socket.h"
#include "os/clock.h"
#include "presentation/token.h"

enum { CANCEL_CHECK_MS = 100 };

static bool await(const struct client_link *link, short events)
{
    for (uint64_t now;
         (now = clock_milliseconds()) < link->deadline && !(link->cancelled && *link->cancelled);)
        if (poll(&(struct pollfd){.fd = link->fd, .events = events}, 1,
                 (int)MIN_OF(link->deadline - now, (uint64_t)CANCEL_CHECK_MS)) > 0)
            return true;
    errno = ETIMEDOUT;
    return false;
}

bool client_send(const struct client_link *link, const uint8_t *wire, size_t size)
{
    uint8_t length[2];
    store_u16(length, (uint16_t)size);
    /* A query is far smaller than a new socket's buffer, so it goes whole or not at all. */
    struct iovec parts[] = {{length, link->is_stream ? 2 : 0}, {(void *)wire, size}};
    return link->fd >= 0 && await(link, POLLOUT) &&
           sendmsg(link->fd, &(struct msghdr){.msg_iov = parts, .msg_iovlen = 2}, MSG_NOSIGNAL) >=
               0;
}

static bool receive_exactly(const struct client_link *link, uint8_t *bytes, size_t size)
{
    while (size) {
        ssize_t got = await(link, POLLIN) ? recv(link->fd, bytes, size, 0) : -1;
        if (!got)
            errno = ECONNRESET;
        if (got < 0 && errno == EAGAIN)
            continue;
        if (got <= 0)
            return false;
        bytes += got;
        size -= (size_t)got;
    }
    return true;
}

bool client_receive(const struct client_link *link, uint8_t wire[MESSAGE_MAX_SIZE], size_t *size)
{
    uint8_t length[2];
    if (link->is_stream)
        return receive_exactly(link, length, 2) &&
               receive_exactly(link, wire, *size = load_u16(length));
    ssize_t got = await(link, POLLIN) ? recv(link->fd, wire, MESSAGE_MAX_SIZE, 0) : -1;
    *size = got < 0 ? 0 : (size_t)got;
    return got >= 0 || errno == EAGAIN;
}

static bool is_reply(const struct client_exchange *exchange)
{
    struct cursor ours = cursor_over(exchange->query, exchange->query_size);
    struct cursor theirs = cursor_over(exchange->reply, exchange->reply_size);
    struct header asked;
    struct header got;
    struct question question;
    struct question echo;
    if (!header_read(&ours, &asked) || !header_read(&theirs, &got) || got.id != asked.id ||
        !(got.flags & FLAG_QR))
        return false;
    if (!got.counts[SECTION_QUESTION])
        return got.flags & (FLAG_RCODE | FLAG_TC);
    return question_read(&ours, &question) && question_read(&theirs, &echo) &&
           echo.type == question.type && echo.class == question.class &&
           name_equal(echo.name, question.name);
}

bool client_ask(struct client_exchange *exchange, struct problem *problem)
{
    struct client_link link = {
        socket_connect(&exchange->server, exchange->over_tcp ? SOCK_STREAM : SOCK_DGRAM),
        exchange->over_tcp, clock_milliseconds() + (uint64_t)exchange->timeout_ms, NULL};
    bool going = client_send(&link, exchange->query, exchange->query_size);
    while (going && (going = client_receive(&link, exchange->reply, &exchange->reply_size)) &&
           !is_reply(exchange)) {
    }
    if (!going)
        problem_describe(problem, "no reply from %s%s: %s", address_text(&exchange->server).text,
                         exchange->over_tcp ? " over TCP" : "", strerror(errno));
    if (link.fd >= 0)
        close(link.fd);
    return going;
}

void client_find_servers(const char *path, uint16_t port, struct buffer *servers)
{
    struct source source;
    struct problem ignored;
    bool readable = source_read(&source, path, &ignored);
    for (struct text rest = source_text(&source); readable && (rest = text_trim(rest)).length;
         rest = text_from(rest, text_find(rest, '\n'))) {
        struct text line = text_before(rest, text_find(rest, '\n'));
        struct token word;
        struct address address;
        if (token_take(&line, "", &word) && text_is(word.text, "nameserver") &&
            (line = text_trim(line)).length && token_take(&line, "#;", &word) &&
            address_parse(word.text, port, &address))
            buffer_add(servers, &address, sizeof address);
    }
    source_free(&source);
}
