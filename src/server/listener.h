/* The addresses that are listened on, each with its sockets and workers. */
#pragma once

#include "net/udp.h"
#include "server/server.h"

/* Opens what the config adds and closes what it drops. If an address cannot be had, nothing
 * changes. */
bool listeners_update(struct server *server, const struct config *config, struct problem *problem);
/* Starts or stops workers, to the number in the current snapshot. False if a listener has none. */
bool listeners_staff(struct server *server);
void listeners_close(struct server *server);

/* Does nothing if that listener has been closed since. */
void listener_send(struct server *server, uint64_t listener, const struct udp_peer *peer,
                   const uint8_t *wire, size_t size);
