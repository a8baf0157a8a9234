#include "base/address.h"

#include <arpa/inet.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>

bool ipv4_parse(struct text text, uint8_t bytes[4])
{
    char string[INET_ADDRSTRLEN];
    return text_to_string(text, string, sizeof string) && inet_pton(AF_INET, string, bytes) == 1;
}

bool ipv6_parse(struct text text, uint8_t bytes[16])
{
    char string[INET6_ADDRSTRLEN];
    return text_to_string(text, string, sizeof string) && inet_pton(AF_INET6, string, bytes) == 1;
}

struct address address_of(const uint8_t *bytes, size_t size, uint16_t port)
{
    struct address address = {.port = port, .size = (uint16_t)size};
    memcpy(address.bytes, bytes, size);
    return address;
}

static bool parse_host(struct text text, struct address *address)
{
    if (ipv4_parse(text, address->bytes)) {
        address->size = 4;
        return true;
    }
    size_t percent = text_find(text, '%');
    if (percent < text.length) {
        char interface[IF_NAMESIZE];
        if (!text_to_string(text_from(text, percent + 1), interface, sizeof interface))
            return false;
        address->scope = if_nametoindex(interface);
        if (!address->scope)
            return false;
    }
    address->size = 16;
    return ipv6_parse(text_before(text, percent), address->bytes);
}

bool address_parse(struct text text, uint16_t default_port, struct address *address)
{
    *address = (struct address){.port = default_port};
    struct text host = text;
    struct text rest = {0};
    size_t colon = text_find(text, ':');
    if (text_starts_with(text, "[")) {
        size_t close = text_find(text, ']');
        if (close == text.length)
            return false;
        host = text_from(text_before(text, close), 1);
        rest = text_from(text, close + 1);
    } else if (colon < text.length && !text_has(text_from(text, colon + 1), ':')) {
        host = text_before(text, colon);
        rest = text_from(text, colon);
    }
    if (rest.length) {
        uint64_t port;
        if (rest.data[0] != ':' || !text_to_number(text_from(rest, 1), UINT16_MAX, &port) || !port)
            return false;
        address->port = (uint16_t)port;
    }
    return parse_host(host, address);
}

struct address_text address_host_text(const struct address *address)
{
    struct address_text out = {""};
    inet_ntop(address->size == 4 ? AF_INET : AF_INET6, address->bytes, out.text, sizeof out.text);
    return out;
}

struct address_text address_text(const struct address *address)
{
    struct address_text host = address_host_text(address);
    if (address->port == 0 || address->port == 53)
        return host;
    struct address_text out;
    snprintf(out.text, sizeof out.text, address->size == 4 ? "%.46s:%u" : "[%.46s]:%u", host.text,
             address->port);
    return out;
}

bool address_equal(const struct address *a, const struct address *b)
{
    return !memcmp(a, b, sizeof *a);
}

bool address_is_loopback(const struct address *address)
{
    return address->size == 4 ? address->bytes[0] == 127
                              : !memcmp(address->bytes, &in6addr_loopback, 16);
}

bool address_is_wildcard(const struct address *address)
{
    return !memcmp(address->bytes, &in6addr_any, 16);
}

bool address_is_private(const struct address *address)
{
    uint8_t first = address->bytes[0];
    uint8_t second = address->bytes[1];
    if (address_is_loopback(address))
        return true;
    if (address->size == 16)
        return (first & 0xfe) == 0xfc || (first == 0xfe && (second & 0xc0) == 0x80);
    return first == 10 || (first == 192 && second == 168) ||
           (first == 172 && (second & 0xf0) == 16) || (first == 100 && (second & 0xc0) == 64) ||
           (first == 169 && second == 254);
}

struct address address_from_socket(const union socket_address *socket)
{
    if (socket->any.sa_family == AF_INET)
        return address_of((const uint8_t *)&socket->v4.sin_addr, 4, ntohs(socket->v4.sin_port));
    struct address address =
        address_of(socket->v6.sin6_addr.s6_addr, 16, ntohs(socket->v6.sin6_port));
    address.scope = socket->v6.sin6_scope_id;
    return address;
}

socklen_t address_to_socket(const struct address *address, union socket_address *socket)
{
    memset(socket, 0, sizeof *socket);
    if (address->size == 4) {
        socket->v4.sin_family = AF_INET;
        socket->v4.sin_port = htons(address->port);
        memcpy(&socket->v4.sin_addr, address->bytes, 4);
        return sizeof socket->v4;
    }
    socket->v6.sin6_family = AF_INET6;
    socket->v6.sin6_port = htons(address->port);
    socket->v6.sin6_scope_id = address->scope;
    memcpy(&socket->v6.sin6_addr, address->bytes, 16);
    return sizeof socket->v6;
}

bool prefix_parse(struct text text, struct prefix *prefix)
{
    *prefix = (struct prefix){0};
    size_t slash = text_find(text, '/');
    if (!parse_host(text_before(text, slash), &prefix->address))
        return false;
    uint64_t bits = (uint64_t)prefix->address.size * 8;
    if (slash < text.length && !text_to_number(text_from(text, slash + 1), bits, &bits))
        return false;
    prefix->bits = (uint8_t)bits;
    return true;
}

bool prefix_contains(const struct prefix *prefix, const struct address *address)
{
    size_t whole = prefix->bits / 8;
    unsigned rest = prefix->bits % 8;
    if (prefix->address.size != address->size)
        return false;
    for (size_t i = 0; i < whole; i++)
        if (prefix->address.bytes[i] != address->bytes[i])
            return false;
    return !rest || (prefix->address.bytes[whole] ^ address->bytes[whole]) >> (8 - rest) == 0;
}
