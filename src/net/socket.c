#include "net/socket.h"

#include <errno.h>
#include <net/if.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "net/port_holder.h"
#include "os/privilege.h"

static bool set_option(int fd, int level, int name, int value)
{
    return setsockopt(fd, level, name, &value, sizeof value) == 0;
}

int socket_abandon(int fd)
{
    int error = errno;
    close(fd);
    errno = error;
    return -1;
}

static bool prepare_udp(int fd, const struct address *address)
{
    set_option(fd, SOL_SOCKET, SO_RCVBUF, 1 << 20);
    set_option(fd, SOL_SOCKET, SO_SNDBUF, 1 << 20);
#ifdef IP_PMTUDISC_PROBE
    /* Replies fit any path, so a forged ICMP message must not make the kernel fragment them. */
    if (address->size == 4)
        set_option(fd, IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_PROBE);
    else
        set_option(fd, IPPROTO_IPV6, IPV6_MTU_DISCOVER, IPV6_PMTUDISC_OMIT);
#endif
    if (!address_is_wildcard(address))
        return true;
    return address->size == 4 ? set_option(fd, IPPROTO_IP, IP_PKTINFO, 1)
                              : set_option(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1);
}

void socket_share(int fd, bool shares)
{
    set_option(fd, SOL_SOCKET, SO_REUSEADDR, shares);
}

int socket_find_address(struct address *address, const char *interface)
{
    union socket_address local;
    if (interface)
        address->scope = if_nametoindex(interface);
    struct address host = *address;
    host.port = 0;
    socklen_t size = address_to_socket(&host, &local);
    int fd = socket(local.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return errno == EAFNOSUPPORT ? errno : 0;
    bool is_absent =
        (interface && !address->scope) ||
        (bind(fd, &local.any, size) != 0 && (errno == EADDRNOTAVAIL || errno == ENODEV));
    close(fd);
    return is_absent ? EADDRNOTAVAIL : 0;
}

static bool bind_anyway(int fd, const union socket_address *local, socklen_t size)
{
    if (bind(fd, &local->any, size) == 0)
        return true;
    /* Binding an address that the host lacks lets packets arrive from the moment that it gets it.
     */
    set_option(fd, IPPROTO_IP, IP_FREEBIND, 1);
    bool is_raised = privilege_to_bind(true);
    bool is_bound = bind(fd, &local->any, size) == 0;
    int error = errno;
    if (is_raised)
        privilege_to_bind(false);
    errno = error;
    return is_bound;
}

int socket_listen(const struct address *address, int type, bool shares)
{
    union socket_address local;
    socklen_t size = address_to_socket(address, &local);
    bool stream = type == SOCK_STREAM;
    int fd = socket(local.any.sa_family, type | SOCK_CLOEXEC | (stream ? SOCK_NONBLOCK : 0), 0);
    if (fd < 0)
        return -1;
    /* UDP is otherwise bound with no reuse at all, so that a second server is refused. */
    if ((address->size == 4 || set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1)) &&
        set_option(fd, SOL_SOCKET, SO_REUSEADDR, stream || shares) &&
        (stream ? set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1) : prepare_udp(fd, address)) &&
        bind_anyway(fd, &local, size) && (!stream || listen(fd, SOMAXCONN) == 0))
        return fd;
    return socket_abandon(fd);
}

static void name_the_holder(const struct port_holder *holder, const char *key,
                            struct problem *problem)
{
    size_t length = strlen(problem->what);
    char *rest = problem->what + length;
    if (holder->pid)
        snprintf(rest, sizeof problem->what - length, "; %s (process %ld) has it on %s",
                 holder->name, holder->pid, address_host_text(&holder->address).text);
    else
        snprintf(rest, sizeof problem->what - length, "; a program of the user %s has it on %s",
                 holder->name, address_host_text(&holder->address).text);
    /* The kernel cuts a program's name to 15 characters. */
    if (!strcmp(holder->name, "systemd-resolve"))
        problem_suggest(problem,
                        "take the port from systemd-resolved: write the lines [Resolve] and "
                        "DNSStubListener=no to /etc/systemd/resolved.conf.d/hearth.conf, and run "
                        "'systemctl restart systemd-resolved'. Or leave that address out of '%s'",
                        key);
    else if (!strcmp(holder->name, "hearth"))
        problem_suggest(problem, "another hearth is running. Stop it, or change '%s'", key);
    else if (address_is_wildcard(&holder->address))
        problem_suggest(
            problem, "stop that program, or have it listen on single addresses%s; or change '%s'",
            strcmp(holder->name, "dnsmasq") ? "" : " (bind-interfaces; port=0 keeps only its DHCP)",
            key);
    else
        problem_suggest(problem,
                        "stop that program, which 'sudo ss -lntup' shows, or give '%s' only other "
                        "addresses of this machine",
                        key);
}

void socket_explain(const struct address *address, int error, const char *key,
                    struct problem *problem)
{
    problem_describe(problem, "cannot listen on %s port %u: %s", address_host_text(address).text,
                     address->port, strerror(error));
    struct port_holder holder;
    if (error == EADDRINUSE && port_holder_find(address, &holder))
        name_the_holder(&holder, key, problem);
    else if (error == EADDRINUSE && address->port == 53)
        problem_suggest(problem,
                        "another hearth or DNS server has the port, most often systemd-resolved "
                        "(ss -lunp 'sport = :53' shows which). "
                        "Stop it, set DNSStubListener=no in /etc/systemd/resolved.conf, or give "
                        "'%s' only this machine's LAN address",
                        key);
    else if (error == EADDRINUSE)
        problem_suggest(problem,
                        "another hearth or some other program has the port (ss -lutnp 'sport = "
                        ":%u' shows which). Stop it, or change '%s'",
                        address->port, key);
    else if (error == EACCES || error == EPERM)
        problem_suggest(problem,
                        "ports below 1024 need privilege. Start hearth as root, grant it with "
                        "setcap cap_net_bind_service=+ep, or give '%s' a higher port, such as "
                        "2053. In a container, leave no-new-privileges out",
                        key);
    else if (error == EADDRNOTAVAIL || error == EAFNOSUPPORT)
        problem_suggest(problem,
                        "this machine has no such address (ip address lists them). Correct '%s'; "
                        "0.0.0.0 stands for every IPv4 address",
                        key);
}

bool socket_is_taken(const struct address *address)
{
    static const int types[] = {SOCK_DGRAM, SOCK_STREAM};
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        int fd = socket_listen(address, types[i], false);
        if (fd < 0)
            return errno == EADDRINUSE;
        close(fd);
    }
    return false;
}

void socket_allow_many(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static int connect_bound(const struct address *address, int type, const struct address *source)
{
    union socket_address local;
    union socket_address remote;
    socklen_t size = address_to_socket(address, &remote);
    int fd = socket(remote.any.sa_family, type | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (fd < 0)
        return -1;
    if (type == SOCK_STREAM)
        set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
    if ((!source || bind(fd, &local.any, address_to_socket(source, &local)) == 0) &&
        (connect(fd, &remote.any, size) == 0 || errno == EINPROGRESS))
        return fd;
    return socket_abandon(fd);
}

int socket_connect(const struct address *address, int type)
{
    return connect_bound(address, type, NULL);
}

/* The address that the kernel would send from. */
static struct address usual_source(const struct address *address)
{
    union socket_address local = {.any.sa_family = AF_INET};
    int fd = socket_connect(address, SOCK_DGRAM);
    if (fd >= 0) {
        getsockname(fd, &local.any, &(socklen_t){sizeof local});
        close(fd);
    }
    struct address source = address_from_socket(&local);
    source.port = 0;
    return source;
}

int socket_connect_from(const struct address *address, int type, const struct address *own,
                        size_t own_count)
{
    struct address usual = usual_source(address);
    struct address source = {.size = 0};
    for (size_t i = own_count; i--;) {
        struct address candidate = own[i];
        candidate.port = 0;
        if (candidate.size == address->size &&
            (address_is_wildcard(&candidate) || address_equal(&candidate, &usual)))
            return socket_connect(address, type);
        if (candidate.size == address->size &&
            address_is_loopback(&candidate) == address_is_loopback(address) &&
            !socket_find_address(&candidate, NULL))
            source = candidate;
    }
    return connect_bound(address, type, source.size ? &source : NULL);
}
