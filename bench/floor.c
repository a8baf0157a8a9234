/* The socket floor: returns each datagram on 127.0.0.1:PORT with QR set and does no DNS
 * work. A server that sends one datagram per sendmmsg entry cannot cost less. */

#include <arpa/inet.h>
#include <stdlib.h>
#include <sys/socket.h>

enum { BATCH = 64 };

int main(int argc, char **argv)
{
    static unsigned char buf[BATCH][512];
    static struct sockaddr_in from[BATCH];
    static struct iovec iov[BATCH];
    static struct mmsghdr msgs[BATCH];
    if (argc != 2)
        return 2;
    struct sockaddr_in at = {
        AF_INET, htons((uint16_t)strtoul(argv[1], NULL, 10)), {htonl(INADDR_LOOPBACK)}, {0}};
    int fd = socket(AF_INET, SOCK_DGRAM, 0), room = 1 << 20, never_fragment = IP_PMTUDISC_PROBE;
    setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &room, sizeof room);
    setsockopt(fd, IPPROTO_IP, IP_MTU_DISCOVER, &never_fragment, sizeof never_fragment);
    if (bind(fd, (void *)&at, sizeof at))
        return 1;
    for (int i = 0; i < BATCH; i++) {
        iov[i] = (struct iovec){buf[i], sizeof buf[i]};
        msgs[i].msg_hdr = (struct msghdr){&from[i], sizeof from[i], &iov[i], 1, NULL, 0, 0};
    }
    for (;;) {
        int got = recvmmsg(fd, msgs, BATCH, MSG_WAITFORONE, NULL);
        for (int i = 0; i < got; i++) {
            buf[i][2] |= 0x80;
            iov[i].iov_len = msgs[i].msg_len;
        }
        if (got > 0)
            sendmmsg(fd, msgs, (unsigned)got, 0);
        for (int i = 0; i < got; i++)
            iov[i].iov_len = sizeof buf[i];
    }
}
