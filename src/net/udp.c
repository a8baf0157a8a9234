#include "net/udp.h"

#include <stdlib.h>
#include <string.h>

#if !defined(HAVE_RECVMMSG) || !defined(HAVE_SENDMMSG)
#error "hearth needs recvmmsg and sendmmsg"
#endif

struct udp_batch {
    int fd;
    bool wildcard;
    size_t received, queued, reply_bytes;
    struct mmsghdr in[UDP_BATCH], out[UDP_BATCH];
    struct iovec in_data[UDP_BATCH], out_data[UDP_BATCH];
    struct udp_peer peers[UDP_BATCH];
    uint8_t queries[UDP_BATCH][LIMIT_QUERY_BYTES];
    uint8_t replies[UDP_BATCH * LIMIT_EDNS_BYTES]; /* packed, so that few pages are ever touched */
};

struct udp_batch *udp_batch_new(int fd, bool wildcard)
{
    struct udp_batch *batch = calloc(1, sizeof *batch);
    if (!batch)
        return NULL;
    batch->fd = fd;
    batch->wildcard = wildcard;
    batch->received = UDP_BATCH;
    for (size_t i = 0; i < UDP_BATCH; i++) {
        batch->in_data[i] = (struct iovec){batch->queries[i], LIMIT_QUERY_BYTES};
        batch->in[i].msg_hdr =
            (struct msghdr){.msg_name = &batch->peers[i].address,
                            .msg_iov = &batch->in_data[i],
                            .msg_iovlen = 1,
                            .msg_control = wildcard ? batch->peers[i].control : NULL};
    }
    return batch;
}

size_t udp_batch_receive(struct udp_batch *batch)
{
    for (size_t i = 0; i < batch->received; i++) {
        batch->in[i].msg_hdr.msg_namelen = sizeof(union socket_address);
        batch->in[i].msg_hdr.msg_controllen = batch->wildcard ? UDP_CONTROL_BYTES : 0;
    }
    int count = recvmmsg(batch->fd, batch->in, UDP_BATCH, MSG_WAITFORONE, NULL);
    batch->received = count > 0 ? (size_t)count : 0;
    return batch->received;
}

/* The packet info that came in names the source of the reply. Routing picks the interface,
 * except for a link-local address, which means nothing without its own. */
static void turn_packet_info_around(struct msghdr *header)
{
    struct cmsghdr *control = CMSG_FIRSTHDR(header);
    if (control && control->cmsg_level == IPPROTO_IP) {
        struct in_pktinfo info;
        memcpy(&info, CMSG_DATA(control), sizeof info);
        info.ipi_ifindex = 0;
        memcpy(CMSG_DATA(control), &info, sizeof info);
    } else if (control) {
        struct in6_pktinfo info;
        memcpy(&info, CMSG_DATA(control), sizeof info);
        if (!IN6_IS_ADDR_LINKLOCAL(&info.ipi6_addr))
            info.ipi6_ifindex = 0;
        memcpy(CMSG_DATA(control), &info, sizeof info);
    }
}

struct datagram udp_batch_datagram(struct udp_batch *batch, size_t index)
{
    struct msghdr *header = &batch->in[index].msg_hdr;
    struct udp_peer *peer = &batch->peers[index];
    if (batch->wildcard)
        turn_packet_info_around(header);
    peer->address_size = header->msg_namelen;
    peer->control_size = (socklen_t)header->msg_controllen;
    return (struct datagram){batch->queries[index], batch->in[index].msg_len, peer};
}

uint8_t *udp_batch_room(struct udp_batch *batch)
{
    return batch->replies + batch->reply_bytes;
}

static struct msghdr header_to(const struct udp_peer *peer, struct iovec *data)
{
    return (struct msghdr){.msg_name = (void *)&peer->address,
                           .msg_namelen = peer->address_size,
                           .msg_iov = data,
                           .msg_iovlen = 1,
                           .msg_control = peer->control_size ? (void *)peer->control : NULL,
                           .msg_controllen = peer->control_size};
}

void udp_batch_reply(struct udp_batch *batch, size_t index, size_t size)
{
    batch->out_data[batch->queued] = (struct iovec){udp_batch_room(batch), size};
    batch->out[batch->queued].msg_hdr =
        header_to(&batch->peers[index], &batch->out_data[batch->queued]);
    batch->queued++;
    batch->reply_bytes += size;
}

void udp_batch_send(struct udp_batch *batch)
{
    /* The call stops at a reply that cannot leave; that one is skipped, not the rest. */
    for (size_t done = 0; done < batch->queued;) {
        int sent =
            sendmmsg(batch->fd, batch->out + done, (unsigned)(batch->queued - done), MSG_DONTWAIT);
        done += sent > 0 ? (size_t)sent : 1;
    }
    batch->queued = batch->reply_bytes = 0;
}

void udp_send(int fd, const struct udp_peer *peer, const uint8_t *data, size_t size)
{
    struct iovec part = {(void *)data, size};
    struct msghdr header = header_to(peer, &part);
    sendmsg(fd, &header, MSG_DONTWAIT);
}
