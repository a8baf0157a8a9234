/* Opens sockets, which the caller then owns, and says why one could not be had. It keeps no state;
 * any thread may call it. */
#pragma once

#include "base/address.h"
#include "base/problem.h"

/* `type` is SOCK_DGRAM, which blocks, or SOCK_STREAM, which does not. The host need not have the
 * address yet. `shares` is for UDP beside a socket that socket_share has opened up. -1 with errno
 * set. */
int socket_listen(const struct address *address, int type, bool shares);
/* While it is on, a wildcard and a single address can have the same UDP port. */
void socket_share(int fd, bool shares);
/* 0 if the host has the address now; EAFNOSUPPORT if it never will; or else EADDRNOTAVAIL. Sets the
 * scope from `interface`, unless that is NULL. */
int socket_find_address(struct address *address, const char *interface);
/* `key` is the setting that holds the address. */
void socket_explain(const struct address *address, int error, const char *key,
                    struct problem *problem);
/* Raises the limit on open files as far as is allowed. */
void socket_allow_many(void);
/* Closes a socket that could not be set up. Returns -1, with errno as it was. */
int socket_abandon(int fd);
/* A non-blocking socket that is connected, or for a stream is connecting. -1 with errno set. */
int socket_connect(const struct address *address, int type);
/* The same, but from one of our own listening addresses if one fits, as peers know us by those. */
int socket_connect_from(const struct address *address, int type, const struct address *own,
                        size_t own_count);
/* True if some socket has the port on that address, for UDP or TCP. */
bool socket_is_taken(const struct address *address);
