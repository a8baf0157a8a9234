/* Accepts connections on a listening socket, and rests while there are no descriptors. It owns the
 * socket, and runs on the event loop. */
#pragma once

#include <event2/event.h>

#include "base/address.h"

struct acceptor;

/* Takes over `fd`, which is non-blocking. */
typedef void acceptor_handler(void *context, int fd, const union socket_address *peer);

/* Owns the socket from here on, even if it returns NULL. */
struct acceptor *acceptor_new(struct event_base *base, int fd, acceptor_handler *handle,
                              void *context);
void acceptor_free(struct acceptor *acceptor);
