#include "net/neighbours.h"

#include <errno.h>
#include <linux/rtnetlink.h>
#include <net/if.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "net/socket.h"

enum { DISCARD_PORT = 9, RECEIVE_BYTES = 16384 };
enum { KNOWN_STATES = NUD_PERMANENT | NUD_REACHABLE | NUD_STALE | NUD_DELAY | NUD_PROBE };

struct neighbours {
    struct neighbours_setup setup;
    int news, routes;
    struct event *readable;
};

/* Takes the next message or attribute, whose head has its size first. Both are padded to four. */
static struct text take_item(struct text *rest, size_t head_size, size_t size)
{
    bool fits = size >= head_size && size <= rest->length;
    struct text body =
        fits ? text_from(text_before(*rest, size), head_size) : text_before(*rest, 0);
    *rest = text_from(*rest, fits ? MIN_OF((size + 3) & ~(size_t)3, rest->length) : rest->length);
    return body;
}

static bool take_message(struct text *rest, uint16_t *type, struct text *body)
{
    struct nlmsghdr head;
    if (rest->length < sizeof head)
        return false;
    memcpy(&head, rest->data, sizeof head);
    *type = head.nlmsg_type;
    *body = take_item(rest, sizeof head, head.nlmsg_len);
    return true;
}

/* Empty if it is absent. */
static struct text find_attribute(struct text rest, uint16_t type)
{
    for (struct rtattr head; rest.length >= sizeof head;) {
        memcpy(&head, rest.data, sizeof head);
        struct text value = take_item(&rest, sizeof head, head.rta_len);
        if (head.rta_type == type)
            return value;
    }
    return text_before(rest, 0);
}

static bool is_link_local(const struct address *address)
{
    return address->size == 16 && address->bytes[0] == 0xfe && (address->bytes[1] & 0xc0) == 0x80;
}

static void report_entry(const struct neighbours *neighbours, struct text body, bool is_deleted)
{
    struct ndmsg entry;
    struct mac mac = {{0}};
    if (body.length < sizeof entry)
        return;
    memcpy(&entry, body.data, sizeof entry);
    struct text host = find_attribute(text_from(body, sizeof entry), NDA_DST);
    struct text link = find_attribute(text_from(body, sizeof entry), NDA_LLADDR);
    if (entry.ndm_state & NUD_NOARP || entry.ndm_flags & NTF_PROXY ||
        !((entry.ndm_family == AF_INET && host.length == 4) ||
          (entry.ndm_family == AF_INET6 && host.length == 16)))
        return;
    if (!is_deleted && entry.ndm_state & KNOWN_STATES && link.length == sizeof mac)
        memcpy(&mac, link.data, sizeof mac);
    struct address address = address_of((const uint8_t *)host.data, host.length, 0);
    address.scope = is_link_local(&address) ? (uint32_t)entry.ndm_ifindex : 0;
    neighbours->setup.on_entry(neighbours->setup.context, &address, mac);
}

static bool ask_for_table(int fd)
{
    struct {
        struct nlmsghdr head;
        struct ndmsg any;
    } request = {.head = {sizeof request, RTM_GETNEIGH, NLM_F_REQUEST | NLM_F_DUMP, 0, 0}};
    return send(fd, &request, sizeof request, 0) >= 0;
}

void neighbours_read(struct neighbours *neighbours)
{
    char data[RECEIVE_BYTES];
    for (;;) {
        struct sockaddr_nl sender = {0};
        ssize_t size = recvfrom(neighbours->news, data, sizeof data, 0, (struct sockaddr *)&sender,
                                &(socklen_t){sizeof sender});
        /* News has been lost, which only the whole table makes up for. */
        if (size < 0 && errno == ENOBUFS && ask_for_table(neighbours->news))
            continue;
        if (size <= 0)
            return;
        uint16_t type;
        struct text body;
        for (struct text rest = {data, (size_t)size};
             !sender.nl_pid && take_message(&rest, &type, &body);)
            if (type == RTM_NEWNEIGH || type == RTM_DELNEIGH)
                report_entry(neighbours, body, type == RTM_DELNEIGH);
    }
}

/* The interface that reaches the address with no router between; or 0. */
static uint32_t find_link(const struct neighbours *neighbours, const struct address *address)
{
    struct {
        struct nlmsghdr head;
        struct rtmsg route;
        struct rtattr attribute;
        uint8_t destination[16];
    } request = {
        {(uint32_t)(sizeof request - 16 + address->size), RTM_GETROUTE, NLM_F_REQUEST, 0, 0},
        {.rtm_family = address->size == 4 ? AF_INET : AF_INET6,
         .rtm_dst_len = (uint8_t)(address->size * 8)},
        {(uint16_t)(sizeof(struct rtattr) + address->size), RTA_DST},
        {0}};
    char data[1024];
    uint16_t type;
    struct text body;
    struct rtmsg route;
    uint32_t link = 0;
    memcpy(request.destination, address->bytes, address->size);
    /* The kernel has answered by the time that `send` returns. */
    ssize_t size = send(neighbours->routes, &request, request.head.nlmsg_len, 0) < 0
                       ? -1
                       : recv(neighbours->routes, data, sizeof data, 0);
    if (size <= 0 || !take_message(&(struct text){data, (size_t)size}, &type, &body) ||
        type != RTM_NEWROUTE || body.length < sizeof route)
        return 0;
    memcpy(&route, body.data, sizeof route);
    body = text_from(body, sizeof route);
    struct text interface = find_attribute(body, RTA_OIF);
    if (route.rtm_type == RTN_UNICAST && interface.length == sizeof link &&
        !find_attribute(body, RTA_GATEWAY).length && !find_attribute(body, RTA_VIA).length)
        memcpy(&link, interface.data, sizeof link);
    return link;
}

/* A tunnel has no MAC addresses. */
static bool has_neighbours(int fd, uint32_t link)
{
    struct ifreq request = {0};
    return if_indextoname(link, request.ifr_name) && ioctl(fd, SIOCGIFFLAGS, &request) == 0 &&
           !(request.ifr_flags & (IFF_NOARP | IFF_LOOPBACK | IFF_POINTOPOINT));
}

/* Any packet will do, and an empty one to the discard port asks nothing of the device. */
bool neighbours_solicit(struct neighbours *neighbours, const struct address *address)
{
    struct address target = *address;
    uint32_t link = find_link(neighbours, address);
    target.port = DISCARD_PORT;
    int fd = link ? socket_connect(&target, SOCK_DGRAM) : -1;
    if (fd < 0)
        return false;
    bool is_sent =
        has_neighbours(fd, address->scope ? address->scope : link) && send(fd, "", 0, 0) == 0;
    close(fd);
    return is_sent;
}

int neighbours_fd(const struct neighbours *neighbours)
{
    return neighbours->news;
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    const struct neighbours *neighbours = context;
    neighbours->setup.on_readable(neighbours->setup.context);
}

static int open_netlink(uint32_t groups)
{
    struct sockaddr_nl own = {.nl_family = AF_NETLINK, .nl_groups = groups};
    int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, NETLINK_ROUTE);
    return fd < 0 || bind(fd, (struct sockaddr *)&own, sizeof own) == 0 ? fd : socket_abandon(fd);
}

struct neighbours *neighbours_open(const struct neighbours_setup *setup)
{
    struct neighbours *neighbours = malloc(sizeof *neighbours);
    if (!neighbours)
        return NULL;
    *neighbours = (struct neighbours){*setup, open_netlink(RTMGRP_NEIGH), open_netlink(0), NULL};
    if (neighbours->news >= 0 && neighbours->routes >= 0 && ask_for_table(neighbours->news) &&
        (neighbours->readable = event_new(setup->base, neighbours->news, EV_READ | EV_PERSIST,
                                          on_readable, neighbours)) &&
        event_add(neighbours->readable, NULL) == 0)
        return neighbours;
    int error = errno;
    neighbours_close(neighbours);
    errno = error;
    return NULL;
}

void neighbours_close(struct neighbours *neighbours)
{
    if (!neighbours)
        return;
    if (neighbours->readable)
        event_free(neighbours->readable);
    if (neighbours->news >= 0)
        close(neighbours->news);
    if (neighbours->routes >= 0)
        close(neighbours->routes);
    free(neighbours);
}
