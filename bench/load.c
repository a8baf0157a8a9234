/* Closed-loop load for a DNS server on 127.0.0.1. Prints one line of JSON.
 *
 *   load udp|tcp|latency PORT QUERIES SECONDS CLIENTS
 *
 * A UDP client has one query in flight, and a TCP client a window of them. A reply counts only if
 * its question, rcode and number of answers are the expected ones. */
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include "queries.h"

enum { MAX_CLIENTS = 256, WINDOW = 64, MAX_TIMES = 1 << 22 };

struct client {
    int fd;
    bool waiting;
    double sent_at;
    size_t sample;
};

static struct client clients[MAX_CLIENTS];
static size_t next_sample, right, wrong, lost, timed;
static float times[MAX_TIMES];

static size_t take_sample(uint8_t *wire)
{
    size_t number = next_sample++ % sample_count;
    memcpy(wire, samples[number].wire, samples[number].size);
    memcpy(wire, &(uint16_t){(uint16_t)number}, 2);
    return number;
}

static void collect(struct client *client, bool timing)
{
    uint8_t reply[1232];
    if (recv(client->fd, reply, sizeof reply, MSG_DONTWAIT) <= 0) {
        client->waiting = now() - client->sent_at < 0.5;
        lost += !client->waiting;
    } else if (!memcmp(reply, &(uint16_t){(uint16_t)client->sample}, 2)) {
        ++*(is_right(&samples[client->sample], reply) ? &right : &wrong);
        client->waiting = false;
        if (timing && timed < MAX_TIMES)
            times[timed++] = (float)(now() - client->sent_at);
    }
}

static void run_udp(size_t count, double end, bool timing)
{
    for (bool busy = true; busy;) {
        bool sending = now() < end;
        busy = sending;
        for (struct client *client = clients; client < clients + count; client++) {
            uint8_t wire[MAX_QUERY_BYTES];
            if (client->waiting)
                collect(client, timing);
            if (!client->waiting && sending) {
                client->sample = take_sample(wire);
                client->sent_at = now();
                client->waiting = true;
                send(client->fd, wire, samples[client->sample].size, 0);
            }
            busy |= client->waiting;
        }
    }
}

static void run_tcp(int fd, double end)
{
    FILE *input = fdopen(fd, "rb");
    while (input && now() < end) {
        static uint8_t wire[65536];
        size_t first = next_sample;
        size_t size = 0;
        for (size_t i = 0; i < WINDOW; i++) {
            wire[size] = 0;
            wire[size + 1] = (uint8_t)samples[take_sample(wire + size + 2)].size;
            size += wire[size + 1] + 2U;
        }
        send(fd, wire, size, MSG_NOSIGNAL);
        for (size_t i = 0; i < WINDOW; i++) {
            if (fread(wire, 2, 1, input) != 1 ||
                fread(wire, (size_t)(wire[0] << 8 | wire[1]), 1, input) != 1)
                exit(1);
            /* Replies may come in any order. */
            size_t place = 0;
            while (place < WINDOW &&
                   memcmp(wire, &(uint16_t){(uint16_t)((first + place) % sample_count)}, 2) != 0)
                place++;
            ++*(is_right(&samples[(first + place) % sample_count], wire) ? &right : &wrong);
        }
    }
}

static int compare_times(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

int main(int argc, char **argv)
{
    size_t count = argc == 6 ? strtoul(argv[5], NULL, 10) : 0;
    if (count < 1 || count > MAX_CLIENTS)
        return 2;
    bool tcp = !strcmp(argv[1], "tcp");
    read_samples(argv[3]);
    /* Short runs that all began at the top would find their names in the CPU's cache. */
    next_sample = (size_t)(now() * 1e6) % sample_count;
    for (uint32_t i = 0; i < count; i++) {
        struct sockaddr_in from = {.sin_family = AF_INET, .sin_addr = {htonl(0x7f000101 + i)}};
        struct sockaddr_in to = {
            AF_INET, htons((uint16_t)strtoul(argv[2], NULL, 10)), {htonl(INADDR_LOOPBACK)}, {0}};
        clients[i].fd = socket(AF_INET, tcp ? SOCK_STREAM : SOCK_DGRAM, 0);
        if (bind(clients[i].fd, (void *)&from, sizeof from) ||
            connect(clients[i].fd, (void *)&to, sizeof to))
            return 2;
    }
    double start = now();
    if (tcp)
        run_tcp(clients[0].fd, start + strtod(argv[4], NULL));
    else
        run_udp(count, start + strtod(argv[4], NULL), !strcmp(argv[1], "latency"));
    double seconds = now() - start;
    qsort(times, timed, sizeof *times, compare_times);
    printf("{\"right\": %zu, \"wrong\": %zu, \"lost\": %zu, \"seconds\": %.3f, \"median\": %.9f, "
           "\"p99\": %.9f}\n",
           right, wrong, lost, seconds, times[timed / 2], times[timed * 99 / 100]);
    return 0;
}
