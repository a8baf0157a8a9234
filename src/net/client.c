#include "net/client.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/source.h"
#include "dns/message.h"
#include "dns/token.h"
#include "net/socket.h"

struct wait {
    int fd;
    uint64_t deadline;
};

static bool await(struct wait wait, short events)
{
    for (uint64_t now; (now = clock_milliseconds()) < wait.deadline;)
        if (poll(&(struct pollfd){.fd = wait.fd, .events = events}, 1, (int)(wait.deadline - now)) >
            0)
            return true;
    errno = ETIMEDOUT;
    return false;
}

static bool receive_exactly(struct wait wait, uint8_t *bytes, size_t size)
{
    while (size) {
        ssize_t got = await(wait, POLLIN) ? recv(wait.fd, bytes, size, 0) : -1;
        if (!got)
            errno = ECONNRESET;
        if (got <= 0)
            return false;
        bytes += got;
        size -= (size_t)got;
    }
    return true;
}

static bool receive(struct wait wait, struct client_exchange *exchange)
{
    uint8_t length[2];
    if (exchange->over_tcp)
        return receive_exactly(wait, length, 2) &&
               receive_exactly(wait, exchange->reply, exchange->reply_size = load_u16(length));
    ssize_t size =
        await(wait, POLLIN) ? recv(wait.fd, exchange->reply, sizeof exchange->reply, 0) : -1;
    exchange->reply_size = size < 0 ? 0 : (size_t)size;
    return size >= 0 || errno == EAGAIN;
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
    struct wait wait = {
        socket_connect(&exchange->server, exchange->over_tcp ? SOCK_STREAM : SOCK_DGRAM),
        clock_milliseconds() + (uint64_t)exchange->timeout_ms};
    uint8_t length[2];
    store_u16(length, (uint16_t)exchange->query_size);
    struct iovec parts[] = {{length, exchange->over_tcp ? 2 : 0},
                            {(void *)exchange->query, exchange->query_size}};
    bool going =
        wait.fd >= 0 && await(wait, POLLOUT) &&
        sendmsg(wait.fd, &(struct msghdr){.msg_iov = parts, .msg_iovlen = 2}, MSG_NOSIGNAL) >= 0;
    while (going && (going = receive(wait, exchange)) && !is_reply(exchange)) {
    }
    if (!going)
        problem_describe(problem, "no reply from %s%s: %s", address_text(&exchange->server).text,
                         exchange->over_tcp ? " over TCP" : "", strerror(errno));
    if (wait.fd >= 0)
        close(wait.fd);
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
