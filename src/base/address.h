/* IP addresses with ports, and prefixes. Plain values and pure functions, for any thread. */
#pragma once

#include <netinet/in.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/socket.h>

#include "base/text.h"

/* Unused bytes are zero and there is no padding, so addresses compare and hash as bytes. */
struct address {
    uint8_t bytes[16];
    uint32_t scope; /* the interface of a link-local address */
    uint16_t port;
    uint16_t size; /* 4 or 16 */
};

struct prefix {
    struct address address;
    uint8_t bits;
};

union socket_address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

struct address_text {
    char text[72];
};

bool ipv4_parse(struct text text, uint8_t bytes[4]);
bool ipv6_parse(struct text text, uint8_t bytes[16]);

struct address address_of(const uint8_t *bytes, size_t size, uint16_t port);
/* Takes 192.0.2.1, 192.0.2.1:2053, ::1, [::1]:2053 and fe80::1%eth0. */
bool address_parse(struct text text, uint16_t default_port, struct address *address);
/* Ports 0 and 53 are left out. */
struct address_text address_text(const struct address *address);
struct address_text address_host_text(const struct address *address);

bool address_equal(const struct address *a, const struct address *b);
bool address_is_loopback(const struct address *address);
bool address_is_wildcard(const struct address *address);
/* Loopback, RFC 1918, 100.64.0.0/10, unique local and link-local. */
bool address_is_private(const struct address *address);

struct address address_from_socket(const union socket_address *socket);
socklen_t address_to_socket(const struct address *address, union socket_address *socket);

/* Takes ADDRESS/BITS, or an address alone. */
bool prefix_parse(struct text text, struct prefix *prefix);
bool prefix_contains(const struct prefix *prefix, const struct address *address);
