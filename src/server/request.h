/* Queries on the event loop: those from TCP, and those that need the resolver. */
#pragma once

#include "net/udp.h"
#include "server/route.h"
#include "server/server.h"

/* From a worker's thread. When the loop is too far behind, the query is dropped. */
void request_hand_over(struct server *server, uint64_t listener, const struct datagram *datagram);
/* From a worker's thread: asks the loop to fetch the entry's question again. */
void request_refresh(struct server *server, const struct cache_entry *entry, uint16_t type);

/* A well-formed query. `tsig`, unless it is NULL, is copied to sign the reply. */
void request_start(struct server *server, const struct route *route, const uint8_t *wire,
                   size_t size, const struct tsig *tsig);

/* The callbacks of the mailbox and of the TCP service. */
void request_take(void *server, struct list *item);
void request_from_tcp(void *server, struct tcp_client *client, const uint8_t *wire, size_t size);

void request_drop_all(struct server *server);
