/* Access lists: whether a client's address is among those that the config names. The config owns
 * the lists, and any thread may read them. */
#pragma once

#include "base/address.h"

struct access_list {
    bool any, private;
    const struct prefix *prefixes;
    size_t count;
};

/* The IPv6 prefixes of this host's own links, which count as private. */
struct link_prefixes {
    size_t count;
    struct prefix items[32];
};

bool access_allows(const struct access_list *list, const struct link_prefixes *links,
                   const struct address *client);
