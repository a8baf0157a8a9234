/* Puts questions and messages to the test's server. */
#include <errno.h>
#include <event2/event.h>
#include <time.h>
#include <unistd.h>

#include "answer/answer.h"
#include "dns/writer.h"
#include "presentation/mnemonic.h"
#include "presentation/rdata_text.h"
#include "server.h"

static const struct message *last_reply;

struct asking {
    struct question question;
    struct address client;
    uint16_t flags;
    enum edns_use edns;
};

static struct asking read_words(const char *words)
{
    struct text rest = text_of(words);
    struct text name = text_take_word(&rest);
    struct asking asking = {.question = {TYPE_A, CLASS_IN, {0}},
                            .client = {{127, 0, 0, 1}, .port = 4000, .size = 4},
                            .flags = FLAG_RD,
                            .edns = EDNS_PLAIN};
    name_copy(asking.question.name, wire_name(printed("%.*s", (int)name.length, name.data)));
    while (rest.length) {
        struct text word = text_take_word(&rest);
        if (text_is(word, "+norec"))
            asking.flags &= (uint16_t)~FLAG_RD;
        else if (text_is(word, "+cd"))
            asking.flags |= FLAG_CD;
        else if (text_is(word, "+dnssec"))
            asking.edns = EDNS_DNSSEC;
        else if (text_starts_with(word, "from="))
            ck_assert(address_parse(text_from(word, strlen("from=")), 4000, &asking.client));
        else
            ck_assert_msg(rrtype_parse(word, &asking.question.type), "%s", words);
    }
    return asking;
}

static const char *summary_of(const struct message *reply)
{
    struct buffer out = {0};
    const char *separator = ": ";
    buffer_printf(&out, "%s%s%s", rcode_text(reply->rcode).text,
                  reply->header.flags & FLAG_AA ? " aa" : "",
                  reply->header.flags & FLAG_AD ? " ad" : "");
    for (size_t i = 0; i < reply->count; i++) {
        if (reply->records[i].section != SECTION_ANSWER)
            continue;
        buffer_add_text(&out, separator);
        rdata_print(&out, reply->records[i].type, reply->records[i].rdata);
        separator = ", ";
    }
    return take_text(&out);
}

const char *ask(const char *words)
{
    static uint8_t out[MESSAGE_MAX_SIZE];
    struct asking asking = read_words(words);
    uint8_t wire[QUERY_MAX_SIZE];
    size_t size =
        write_query(wire, 7, asking.flags, asking.question.name, asking.question.type, asking.edns);
    struct query_context context;
    struct query query;
    struct reply reply;
    ck_assert(query_parse(&query, wire, size));
    environment_begin_query(server.environment, &context, asking.client);
    if (!answer_query(&context, &query, &reply))
        return printed("resolver: %s", name_display(context.missing).text);
    counters_add_query(stats_loop_counters(server.stats), context.source, TRANSPORT_UDP, &query,
                       &reply);
    query_log_add(server.query_log, &context, &query, &reply, TRANSPORT_UDP, 0);
    last_reply = parsed_message(out, reply_write(&reply, &query, wire, size, out, sizeof out));
    return summary_of(last_reply);
}

static void keep_explanation(void *result, struct buffer *text)
{
    *(const char **)result = take_text(text);
}

const char *explain(const char *words)
{
    struct asking asking = read_words(words);
    const char *result = NULL;
    explainer_start(server.explainer,
                    &(struct explain_request){
                        asking.question, asking.client, keep_explanation, &result, {{0}}});
    explainer_end_all(server.explainer);
    return result;
}

const char *reply_section(enum section section)
{
    return section_text(last_reply, section);
}

const char *reply_error(void)
{
    uint16_t code;
    struct text text;
    return edns_find_error(&last_reply->edns, &code, &text)
               ? printed("%u %.*s", code, (int)text.length, text.data)
               : "";
}

struct text exchange_on(int fd, const void *data, size_t size)
{
    struct buffer received = {0};
    char chunk[4096];
    ck_assert(write(fd, data, size) == (ssize_t)size && !shutdown(fd, SHUT_WR));
    for (ssize_t got; (got = recv(fd, chunk, sizeof chunk, MSG_DONTWAIT));) {
        if (got > 0)
            buffer_add(&received, chunk, (size_t)got);
        else if (errno == EAGAIN)
            event_base_loop(server.base, EVLOOP_ONCE);
        else
            ck_abort_msg("%s", strerror(errno));
    }
    close(fd);
    size_t length = received.size;
    return (struct text){take_text(&received), length};
}

static const char *over_tcp(struct buffer wire, const union socket_address *peer)
{
    struct tcp_service service = {.on_message = requests_take_tcp, .context = server.requests};
    struct buffer framed = {0};
    struct buffer answers = {0};
    int ends[2];
    ck_assert(!socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends));
    tcp_open(&service, server.base, false);
    stream_accept(&service.streams, ends[0], peer);
    buffer_add_u16(&framed, (uint16_t)wire.size);
    buffer_add(&framed, wire.data, wire.size);
    struct text stream = exchange_on(ends[1], framed.data, framed.size);
    buffer_free(&framed);
    stream_service_close(&service.streams);
    ck_assert_msg(stream.length, "no reply");
    for (struct cursor rest = cursor_over((const uint8_t *)stream.data, stream.length);
         cursor_left(&rest);) {
        size_t size = cursor_u16(&rest);
        last_reply = parsed_message(cursor_take(&rest, size), size);
        buffer_add_text(&answers, reply_section(SECTION_ANSWER));
    }
    return take_text(&answers);
}

static const char *over_udp(struct buffer wire, const union socket_address *peer)
{
    int ends[2];
    uint8_t reply[LIMIT_EDNS_BYTES];
    ssize_t size;
    ck_assert(!socketpair(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK, 0, ends));
    struct udp_socket socket = {.number = 1, .fd = ends[0]};
    responder_add_socket(server.responder, &socket);
    /* With no `address_size`, the reply goes to the pair's other end. */
    requests_hand_over(
        server.requests, socket.number,
        &(struct datagram){wire.data, wire.size, &(struct udp_peer){.address = *peer}});
    while ((size = recv(ends[1], reply, sizeof reply, 0)) < 0)
        event_base_loop(server.base, EVLOOP_ONCE);
    list_remove(&socket.link);
    close(ends[0]);
    close(ends[1]);
    last_reply = parsed_message(reply, (size_t)size);
    return reply_section(SECTION_ANSWER);
}

const char *send_message(struct buffer wire, struct delivery delivery)
{
    struct address client;
    union socket_address peer;
    ck_assert(address_parse(text_of(delivery.from ? delivery.from : "127.0.0.1"), 4000, &client));
    address_to_socket(&client, &peer);
    if (delivery.key) {
        struct tsig_key key = {{0}, tsig_find_algorithm(text_of("hmac-sha256")), 6, "secret"};
        struct tsig tsig;
        name_copy(key.name, wire_name(delivery.key));
        tsig_start(&tsig, &key);
        wire.size = tsig_sign(&tsig, wire.data, wire.size, (uint64_t)time(NULL));
    }
    const char *answers = (delivery.over_udp ? over_udp : over_tcp)(wire, &peer);
    return printed("%s%s%s", rcode_text(last_reply->rcode).text, *answers ? "\n" : "", answers);
}

const char *send_update(const char *prerequisites, const char *updates)
{
    return send_message(message_from(OPCODE_UPDATE << 11, "z SOA", prerequisites, updates),
                        (struct delivery){.key = "k"});
}
