#include "xfer/connection.h"

#include <errno.h>
#include <time.h>
#include <unistd.h>

#include "dns/writer.h"
#include "net/socket.h"
#include "os/clock.h"
#include "os/random.h"
#include "presentation/mnemonic.h"

enum { REPLY_WAIT_MS = 10000 };

static bool report_lost(struct connection *connection)
{
    return problem_set(connection->problem, "%s",
                       errno == ECONNRESET ? "it closed the connection" : strerror(errno));
}

void connection_open(struct connection *connection, const struct config *config,
                     const struct address *to, const struct tsig_key *key,
                     const atomic_bool *cancelled, struct problem *problem)
{
    connection->key = key;
    connection->problem = problem;
    connection->connect_ms = REPLY_WAIT_MS;
    connection->tsig = (struct tsig){0};
    connection->rcode = RCODE_NOERROR;
    connection->link = (struct client_link){
        socket_connect_from(to, SOCK_STREAM, config->listen, config->listen_count), true, 0,
        cancelled};
    if (connection->link.fd < 0)
        report_lost(connection);
}

bool connection_ask(struct connection *connection, const uint8_t *name, uint16_t type,
                    struct rrset soa)
{
    struct writer writer;
    if (connection->link.fd < 0)
        return false;
    connection->id = (uint16_t)random_key().words[0];
    connection->name = name;
    connection->type = type;
    writer_start(&writer, connection->wire, MESSAGE_MAX_SIZE);
    writer_add_question(&writer, name, type, CLASS_IN);
    if (soa.size)
        writer_add_rrset(&writer, SECTION_AUTHORITY, name, soa);
    tsig_free(&connection->tsig);
    tsig_start(&connection->tsig, connection->key);
    size_t size = tsig_sign(&connection->tsig, connection->wire,
                            writer_finish(&writer, connection->id, 0), (uint64_t)time(NULL));
    connection->link.deadline = clock_milliseconds() + connection->connect_ms;
    return client_send(&connection->link, connection->wire, size) || report_lost(connection);
}

bool connection_receive(struct connection *connection, struct message *message)
{
    struct problem *problem = connection->problem;
    size_t size;
    *message = (struct message){0};
    connection->link.deadline = clock_milliseconds() + REPLY_WAIT_MS;
    if (!client_receive(&connection->link, connection->wire, &size))
        return report_lost(connection);
    if (!message_parse(message, connection->wire, size))
        return problem_set(problem, "its reply is damaged: %s", message->fault);
    if (message->header.id != connection->id || !(message->header.flags & FLAG_QR) ||
        (message->header.counts[SECTION_QUESTION] &&
         !name_equal(message->records->owner, connection->name)))
        return problem_set(problem, "its reply is to another question");
    if ((message->tsig_at || !message->rcode) &&
        !tsig_check_reply(&connection->tsig, (struct rdata){connection->wire, (uint16_t)size},
                          message->tsig_at, (uint64_t)time(NULL), problem))
        return false;
    connection->rcode = message->rcode;
    return !message->rcode ||
           problem_set(problem, "it answered %s to our %s query", rcode_text(message->rcode).text,
                       rrtype_text(connection->type).text);
}

void connection_close(struct connection *connection)
{
    if (connection->link.fd >= 0)
        close(connection->link.fd);
    tsig_free(&connection->tsig);
}
