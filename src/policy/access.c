#include "policy/access.h"

static bool any_contains(const struct prefix *prefixes, size_t count, const struct address *address)
{
    for (size_t i = 0; i < count; i++)
        if (prefix_contains(&prefixes[i], address))
            return true;
    return false;
}

bool access_allows(const struct access_list *list, const struct link_prefixes *links,
                   const struct address *client)
{
    return list->any ||
           (list->private &&
            (address_is_private(client) || any_contains(links->items, links->count, client))) ||
           any_contains(list->prefixes, list->count, client);
}
