/* The addresses that are listened on, each with its sockets and workers. */
#pragma once

#include "net/udp.h"
#include "server/server.h"

/* Opens what the config adds and closes what it drops. An address that the host lacks is answered
 * on once it appears, and what it replaces is kept until then. If a port cannot be had, nothing
 * changes. Call it again now and then while `server->awaits_address`. */
bool listeners_update(struct server *server, const struct config *config, struct problem *problem);
/* Starts or stops workers, to the number in the current snapshot. False if a listener has none. */
bool listeners_staff(struct server *server);
/* Logs each address that is not answered on, or adds it to an array of struct address. False if
 * that is all of them. */
bool listeners_report_absent(const struct config *config, struct buffer *addresses);
void listeners_close(struct server *server);

/* Does nothing if that listener has been closed since. */
void listener_send(struct server *server, uint64_t listener, const struct udp_peer *peer,
                   const uint8_t *wire, size_t size);
