#include "net/links.h"

#include <errno.h>
#include <ifaddrs.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <string.h>
#include <unistd.h>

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

/* Higher is better; 0 is of no use. A temporary address is renewed daily, so its age says nothing.
 */
static uint64_t rate_address(struct nlmsghdr *header, unsigned index, struct address *prefix)
{
    const struct ifaddrmsg *message = NLMSG_DATA(header);
    struct ifa_cacheinfo times = {0};
    int size = (int)IFA_PAYLOAD(header);
    *prefix = (struct address){.size = 16};
    for (const struct rtattr *part = IFA_RTA(message);
         size >= (int)sizeof *part && part->rta_len >= sizeof *part && part->rta_len <= size;
         size -= (int)RTA_ALIGN(part->rta_len),
                             part = (const void *)((const char *)part + RTA_ALIGN(part->rta_len))) {
        if ((part->rta_type == IFA_LOCAL || (part->rta_type == IFA_ADDRESS && !prefix->bytes[0])) &&
            RTA_PAYLOAD(part) == 16)
            memcpy(prefix->bytes, RTA_DATA(part), 8);
        else if (part->rta_type == IFA_CACHEINFO && RTA_PAYLOAD(part) >= sizeof times)
            memcpy(&times, RTA_DATA(part), sizeof times);
    }
    if (message->ifa_index != index || (prefix->bytes[0] & 0xe0) != 0x20 ||
        message->ifa_flags & IFA_F_DADFAILED)
        return 0;
    uint64_t kind = 1U + (message->ifa_flags & IFA_F_DEPRECATED ? 0 : 4U) +
                    (message->ifa_prefixlen <= 64 ? 2U : 0) +
                    !(message->ifa_flags & IFA_F_TEMPORARY);
    return kind << 32 | times.cstamp;
}

static bool read_prefixes(int fd, unsigned index, struct address *best)
{
    _Alignas(struct nlmsghdr) char bytes[16384];
    uint64_t highest = 0;
    for (ssize_t size; (size = recv(fd, bytes, sizeof bytes, MSG_DONTWAIT)) > 0;) {
        for (size_t at = 0; at + sizeof(struct nlmsghdr) <= (size_t)size;) {
            struct nlmsghdr *header = (void *)(bytes + at);
            struct address prefix;
            if (header->nlmsg_type != RTM_NEWADDR || header->nlmsg_flags & NLM_F_DUMP_INTR ||
                header->nlmsg_len < NLMSG_LENGTH(sizeof(struct ifaddrmsg)) ||
                header->nlmsg_len > (size_t)size - at)
                return header->nlmsg_type == NLMSG_DONE;
            uint64_t rating = rate_address(header, index, &prefix);
            if (rating > highest)
                *best = prefix;
            highest = MAX_OF(highest, rating);
            at += NLMSG_ALIGN(header->nlmsg_len);
        }
    }
    return false;
}

bool links_find_prefix(const char *interface, struct address *prefix)
{
    struct {
        struct nlmsghdr header;
        struct ifaddrmsg message;
    } request = {{sizeof request, RTM_GETADDR, NLM_F_REQUEST | NLM_F_DUMP, 0, 0},
                 {.ifa_family = AF_INET6}};
    *prefix = (struct address){0};
    int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC, NETLINK_ROUTE);
    unsigned index = fd < 0 ? 0 : if_nametoindex(interface);
    bool is_known =
        index ? send(fd, &request, sizeof request, 0) > 0 && read_prefixes(fd, index, prefix)
              : fd >= 0 && errno == ENODEV;
    if (fd >= 0)
        close(fd);
    return is_known;
}
