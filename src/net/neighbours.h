/* The kernel's neighbour table (ARP and NDP), by way of netlink. It owns its sockets, and runs on
 * the event loop. None of this needs privilege. */
#pragma once

#include <event2/event.h>

#include "base/address.h"
#include "base/mac.h"

struct neighbours;

struct neighbours_setup {
    struct event_base *base;
    /* An entry of the table. The MAC address is not set if the kernel has lost it. */
    void (*on_entry)(void *context, const struct address *address, struct mac mac);
    /* The socket has news, for which the callee calls neighbours_read. */
    void (*on_readable)(void *context);
    void *context;
};

/* NULL, with errno set, if it fails. The whole table is the first news. */
struct neighbours *neighbours_open(const struct neighbours_setup *setup);
void neighbours_close(struct neighbours *neighbours);
/* Reports all news so far. */
void neighbours_read(struct neighbours *neighbours);
/* It is readable while there is news. */
int neighbours_fd(const struct neighbours *neighbours);
/* Has the kernel find the address's MAC address. False if there can be none, as behind a router. */
bool neighbours_solicit(struct neighbours *neighbours, const struct address *address);
