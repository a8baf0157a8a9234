#include "net/links.h"

#include <ifaddrs.h>
#include <string.h>

bool links_read(struct link_prefixes *links)
{
    struct ifaddrs *all;
    memset(links, 0, sizeof *links);
    if (getifaddrs(&all))
        return false;
    for (const struct ifaddrs *one = all; one && links->count < COUNT_OF(links->items);
         one = one->ifa_next) {
        if (!one->ifa_addr || !one->ifa_netmask || one->ifa_addr->sa_family != AF_INET6)
            continue;
        const uint8_t *bytes =
            ((const struct sockaddr_in6 *)(const void *)one->ifa_addr)->sin6_addr.s6_addr;
        const uint8_t *mask =
            ((const struct sockaddr_in6 *)(const void *)one->ifa_netmask)->sin6_addr.s6_addr;
        struct address address = address_of(bytes, 16, 0);
        int bits = 0;
        for (size_t i = 0; i < 16; i++)
            bits += __builtin_popcount(mask[i]);
        if (address_is_private(&address))
            continue;
        links->items[links->count].address = address;
        links->items[links->count++].bits = (uint8_t)bits;
    }
    freeifaddrs(all);
    return true;
}

bool links_list_ipv4(uint16_t port, struct buffer *addresses)
{
    struct ifaddrs *all;
    if (getifaddrs(&all))
        return false;
    for (const struct ifaddrs *one = all; one; one = one->ifa_next) {
        if (!one->ifa_addr || one->ifa_addr->sa_family != AF_INET)
            continue;
        struct address address = address_from_socket((const void *)one->ifa_addr);
        address.port = port;
        buffer_add(addresses, &address, sizeof address);
    }
    freeifaddrs(all);
    return !addresses->failed;
}
