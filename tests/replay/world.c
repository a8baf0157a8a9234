#include "world.h"
#include "answer/local.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "dns/query.h"
#include "presentation/name_text.h"

#define NS_PER_MS UINT64_C(1000000)

/* What comes back for one query, and when. */
struct packet {
    struct list link;
    struct exchange *exchange;
    uint64_t due;
    const char *failure;
    bool strays_first, is_imitated;
    size_t size;
    uint8_t wire[];
};

/* The first root server stands for them all. */
static struct actor *find_actor(struct world *world, const struct address *address)
{
    struct upstreams roots = root_servers();
    for (size_t i = 0; i < roots.count; i++)
        if (address_equal(&roots.items[i].address, address))
            address = &roots.items[0].address;
    for (size_t i = 0; i < world->actor_count; i++)
        if (address_equal(&world->actors[i].address, address))
            return &world->actors[i];
    return NULL;
}

struct actor *world_actor(struct world *world, const struct address *address)
{
    struct actor *actor = find_actor(world, address);
    if (actor)
        return actor;
    if (world->actor_count == WORLD_ACTORS)
        abort();
    actor = &world->actors[world->actor_count++];
    actor->address = *address;
    actor_clear(actor);
    return actor;
}

static const char *describe_cookie(const struct query *query)
{
    struct rdata cookie;
    return !edns_find_option(&query->edns, EDNS_OPTION_COOKIE, &cookie) ? " no-cookie"
           : cookie.size == CLIENT_COOKIE_SIZE                          ? " client-cookie"
                                                                        : " server-cookie";
}

static void log_query(struct world *world, const struct outgoing *outgoing)
{
    struct query query;
    if (!query_parse(&query, outgoing->wire, outgoing->size) || query.rcode)
        abort();
    world->queries++;
    if (!world->tamper)
        buffer_printf(&world->log, "%s %s %s %s%s%s\n", address_text(&outgoing->to.address).text,
                      name_text(query.question.name).text, rrtype_text(query.question.type).text,
                      outgoing->transport == TRANSPORT_UDP ? "udp" : "tcp",
                      query.header.flags & FLAG_RD ? " rd" : "", describe_cookie(&query));
}

/* Returns its size, or 0 for none. */
static size_t write_reply(struct world *world, struct actor *actor, const struct outgoing *outgoing,
                          uint8_t wire[MESSAGE_MAX_SIZE])
{
    size_t size = actor_reply(actor, outgoing->wire, outgoing->size,
                              outgoing->transport != TRANSPORT_UDP, wire);
    if (actor->behaviour & LOOPS) {
        memcpy(wire, outgoing->wire, outgoing->size);
        return outgoing->size;
    }
    return world->tamper && size ? world->tamper(world->tamper_context, wire, size) : size;
}

static void *send_query(void *context, const struct outgoing *outgoing)
{
    static uint8_t wire[MESSAGE_MAX_SIZE];
    struct world *world = context;
    struct actor *actor = find_actor(world, &outgoing->to.address);
    unsigned behaviour = actor ? actor->behaviour : 0;
    bool stream = outgoing->transport != TRANSPORT_UDP;
    bool is_refused = behaviour & UNREACHABLE || (stream && behaviour & NO_TCP);
    if (behaviour & NO_ROUTE) {
        errno = ENETUNREACH;
        return NULL;
    }
    log_query(world, outgoing);
    size_t size = actor && !is_refused ? write_reply(world, actor, outgoing, wire) : 0;
    struct packet *packet = malloc(sizeof *packet + size);
    if (!packet)
        abort();
    *packet = (struct packet){.exchange = outgoing->exchange,
                              .due = actor && (is_refused || size) ? world->now + actor->delay_ms
                                                                   : UINT64_MAX,
                              .failure = is_refused ? "Connection refused" : NULL,
                              .strays_first = behaviour & STRAYS,
                              .is_imitated = behaviour & IS_IMITATED && !stream,
                              .size = size};
    memcpy(packet->wire, wire, size);
    list_append(&world->packets, &packet->link);
    return packet;
}

static void close_packet(void *context, void *handle)
{
    (void)context;
    list_remove(&((struct packet *)handle)->link);
    free(handle);
}

static struct cache_entry *find_local(void *context, const uint8_t *name, uint16_t type,
                                      uint64_t now)
{
    return local_entry(&((struct world *)context)->snapshot, name, type, now);
}

struct world *world_new(void)
{
    struct world *world = calloc(1, sizeof *world);
    if (!world)
        abort();
    world->now = 1000000;
    world->date_offset = RELEASE_TIME;
    world->config.resolver = (struct resolver_settings){.start.items = world->start,
                                                        .forward.items = world->forward,
                                                        .domains = &world->domain,
                                                        .port = DNS_PORT,
                                                        .stale_seconds = 86400};
    world->snapshot.config = &world->config;
    list_init(&world->packets);
    epoch_init(&world->epoch);
    cache_init(&world->cache, &world->epoch, (struct cache_limits){.bytes = 1 << 20});
    world->resolver = resolver_new(
        (struct resolver_host){
            .context = world, .send = send_query, .close = close_packet, .local = find_local},
        &world->cache, &world->config.resolver, (struct hash_key){{1, 2}});
    return world;
}

void world_free(struct world *world)
{
    if (!world)
        return;
    for (size_t i = 0; i < world->ask_count; i++)
        lookup_free(world->asks[i].lookup);
    resolver_free(world->resolver);
    cache_free(&world->cache);
    zone_release(world->config.resolver.anchors);
    epoch_free(&world->epoch);
    for (size_t i = 0; i < world->actor_count; i++)
        actor_clear(&world->actors[i]);
    buffer_free(&world->log);
    free(world);
}

static void on_done(struct lookup *lookup, void *context)
{
    struct world *world = context;
    for (size_t i = 0; i < world->ask_count; i++)
        if (world->asks[i].lookup == lookup)
            world->asks[i].ended = world->now;
}

struct ask *world_ask(struct world *world, const uint8_t *name, uint16_t type)
{
    if (world->ask_count == WORLD_ASKS)
        abort();
    struct ask *ask = &world->asks[world->ask_count++];
    ask->started = world->now;
    ask->lookup = lookup_start(world->resolver,
                               &(struct lookup_request){.name = name,
                                                        .type = type,
                                                        .done = on_done,
                                                        .context = world,
                                                        .takes_unchecked = world->asks_unchecked},
                               world->now * NS_PER_MS);
    return ask;
}

/* Forgeries that say NXDOMAIN: with another ID, another name, no QR bit, and cut short. */
static bool takes_a_stray(struct world *world, struct packet *packet)
{
    static const struct {
        size_t at;
        uint8_t flip;
    } forgeries[] = {{1, 1}, {HEADER_SIZE + 1, 1}, {2, 0x80}};
    uint8_t wire[LIMIT_EDNS_BYTES];
    for (size_t i = 0; i < COUNT_OF(forgeries); i++) {
        memcpy(wire, packet->wire, packet->size);
        wire[3] |= RCODE_NXDOMAIN;
        wire[forgeries[i].at] ^= forgeries[i].flip;
        if (resolver_receive(packet->exchange, wire, packet->size, world->now * NS_PER_MS))
            return true;
    }
    return resolver_receive(packet->exchange, packet->wire, 5, world->now * NS_PER_MS);
}

/* A forger who has guessed the ID and the port says NXDOMAIN, but has not seen the cookie. */
static bool takes_an_imitation(struct world *world, struct packet *packet)
{
    uint8_t wire[LIMIT_EDNS_BYTES];
    memcpy(wire, packet->wire, packet->size);
    wire[3] |= RCODE_NXDOMAIN;
    if (packet->size >= COOKIE_SIZE)
        wire[packet->size - COOKIE_SIZE] ^= 1;
    return resolver_receive(packet->exchange, wire, packet->size, world->now * NS_PER_MS);
}

static void deliver(struct world *world, struct packet *packet)
{
    struct query query;
    packet->due = UINT64_MAX;
    if (packet->failure)
        resolver_give_up(packet->exchange, packet->failure, world->now * NS_PER_MS);
    else if (query_parse(&query, packet->wire, packet->size))
        world_ask(world, query.question.name, query.question.type);
    else if ((!packet->strays_first || !takes_a_stray(world, packet)) &&
             (!packet->is_imitated || !takes_an_imitation(world, packet))) {
        static uint8_t wire[MESSAGE_MAX_SIZE]; /* the packet goes with its exchange */
        resolver_receive(packet->exchange, memcpy(wire, packet->wire, packet->size), packet->size,
                         world->now * NS_PER_MS);
    }
}

void world_run(struct world *world, uint64_t until, const struct ask *ask)
{
    for (;;) {
        resolver_set_date(world->resolver,
                          (uint32_t)(world->date_offset + (int64_t)(world->now / 1000)),
                          world->now * NS_PER_MS);
        uint64_t next = resolver_run(world->resolver, world->now * NS_PER_MS) / NS_PER_MS;
        epoch_collect(&world->epoch);
        if ((ask && ask->ended) || world->now >= until)
            return;
        struct packet *first = NULL;
        for (struct list *link = world->packets.next; link != &world->packets; link = link->next) {
            struct packet *packet = CONTAINER_OF(link, struct packet, link);
            if (packet->due <= MIN_OF(next, until) && (!first || packet->due < first->due))
                first = packet;
        }
        world->now = first ? first->due : MIN_OF(next, until);
        if (first)
            deliver(world, first);
    }
}
