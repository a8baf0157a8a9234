/* A TCP connection to a primary, for signed questions and their replies. It blocks, so it belongs
 * to the thread of a transfer. It borrows all that it is opened with. */
#pragma once

#include "config/config.h"
#include "net/client.h"
#include "xfer/tsig.h"

struct connection {
    struct client_link link;
    const struct tsig_key *key; /* or NULL */
    struct problem *problem;    /* says why a call has failed */
    unsigned connect_ms;        /* may be lowered after opening */
    struct tsig tsig;
    const uint8_t *name; /* of the question in hand */
    uint16_t id, type;
    unsigned rcode; /* of the last reply */
    uint8_t wire[MESSAGE_MAX_SIZE];
};

/* A failure shows at the first question. Call connection_close in any case. */
void connection_open(struct connection *connection, const struct config *config,
                     const struct address *to, const struct tsig_key *key,
                     const atomic_bool *cancelled, struct problem *problem);
/* `soa` is the client's, for an IXFR; otherwise empty. */
bool connection_ask(struct connection *connection, const uint8_t *name, uint16_t type,
                    struct rrset soa);
/* False for any rcode but NOERROR. Call message_free whether or not it succeeds. */
bool connection_receive(struct connection *connection, struct message *message);
void connection_close(struct connection *connection);
