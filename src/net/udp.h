/* Datagrams in batches. A reply leaves from the address that its query came to. A batch borrows its
 * socket, and belongs to one worker thread. */
#pragma once

#include <stdalign.h>

#include "base/address.h"
#include "base/limits.h"

enum { UDP_BATCH = 64, UDP_CONTROL_BYTES = 40 };

/* The way back to a client. */
struct udp_peer {
    union socket_address address;
    socklen_t address_size, control_size;
    alignas(size_t) uint8_t control[UDP_CONTROL_BYTES];
};

struct udp_batch;

struct datagram {
    const uint8_t *data;
    size_t size;
    const struct udp_peer *peer;
};

/* NULL when memory runs out. Release it with free. */
struct udp_batch *udp_batch_new(int fd, bool wildcard);
/* Waits for a datagram, and takes all that are there. 0 if a signal came instead. */
size_t udp_batch_receive(struct udp_batch *batch);
struct datagram udp_batch_datagram(struct udp_batch *batch, size_t index);
/* Room for one reply of LIMIT_EDNS_BYTES, which udp_batch_reply then queues. */
uint8_t *udp_batch_room(struct udp_batch *batch);
void udp_batch_reply(struct udp_batch *batch, size_t index, size_t size);
void udp_batch_send(struct udp_batch *batch);

void udp_send(int fd, const struct udp_peer *peer, const uint8_t *data, size_t size);
