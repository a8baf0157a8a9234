/* Finds out from /proc which program has a port. It keeps no state, and any thread may call it. */
#pragma once

#include "base/address.h"

struct port_holder {
    struct address address;
    /* The program. Only root can see another user's, so it may be just that user's name. */
    char name[40];
    long pid; /* 0: `name` is a user */
};

/* Looks for a socket that is in the way of one on that address. */
bool port_holder_find(const struct address *wanted, struct port_holder *holder);
