#include "upstream/health.h"

#include <stdlib.h>

#include "base/limits.h"
#include "dns/name.h"

enum {
    WAYS = 4,
    FORGET_AFTER_MS = 15 * 60 * 1000,
    /* Any server slower than this makes an untried one the first choice. */
    UNKNOWN_COST_MS = 100,
    OVERDUE_MARGIN_MS = 10,
    FAILURE_COST_MS = 2000,
    AVOID_MS = 10000,
    AVOID_MAX_FACTOR = 30,
    LAME_MS = 5 * 60 * 1000,
    DOWN_AFTER_MS = 3000,
    DOWN_AFTER_TIMEOUTS = 8,
    PROBE_EVERY_MS = 1000,
};

bool health_init(struct health_table *table, struct hash_key key)
{
    *table = (struct health_table){.servers = malloc(LIMIT_KNOWN_SERVERS * sizeof *table->servers),
                                   .slots = calloc(LIMIT_KNOWN_SERVERS, sizeof *table->slots),
                                   .key = key};
    if (table->servers && table->slots)
        return true;
    health_free(table);
    return false;
}

void health_free(struct health_table *table)
{
    free(table->servers);
    free(table->slots);
}

/* An old round trip is still the best guess, until the next reply replaces it. */
static struct server_health *forget_if_old(struct server_health *server, uint64_t now)
{
    if (now - server->last_asked >= FORGET_AFTER_MS)
        *server = (struct server_health){.address = server->address,
                                         .last_asked = now,
                                         .round_trip = server->round_trip,
                                         .variation = server->variation};
    return server;
}

struct server_health *health_of(struct health_table *table, const struct address *address,
                                uint64_t now)
{
    size_t group = hash_keyed(&table->key, address, sizeof *address) % (LIMIT_KNOWN_SERVERS / WAYS);
    uint16_t *ways = table->slots + group * WAYS;
    struct server_health *spare = NULL;
    for (size_t way = 0; way < WAYS; way++) {
        uint16_t *slot = ways + way;
        if (!*slot) {
            spare = &table->servers[table->count++];
            *slot = (uint16_t)table->count;
            break;
        }
        struct server_health *server = &table->servers[*slot - 1];
        if (address_equal(&server->address, address))
            return forget_if_old(server, now);
        if (!spare || server->last_asked < spare->last_asked)
            spare = server;
    }
    *spare = (struct server_health){.address = *address, .last_asked = now};
    return spare;
}

void health_note_query(struct server_health *server, uint64_t now)
{
    server->last_asked = now;
    server->queries++;
}

void health_note_reply(struct server_health *server, uint64_t sent, uint64_t now, bool timed)
{
    uint32_t sample = (uint32_t)(now - sent) * 1000 + 1;
    if (timed && (!server->round_trip || !server->last_reply)) {
        server->round_trip = sample;
        server->variation = sample / 2;
    } else if (timed) { /* RFC 6298 */
        uint32_t deviation =
            MAX_OF(sample, server->round_trip) - MIN_OF(sample, server->round_trip);
        server->variation = (server->variation * 3 + deviation) / 4;
        server->round_trip = (server->round_trip * 7 + sample) / 8;
    }
    server->last_reply = now;
    server->timeouts = 0;
    server->avoid_until = 0;
}

void health_note_timeout(struct server_health *server, uint64_t sent, uint64_t now, bool is_retry)
{
    server->failures++;
    /* If it has answered since, the packet was lost and the server is well. */
    if (server->last_reply > sent || (is_retry && server->timeouts >= DOWN_AFTER_TIMEOUTS / 2))
        return;
    if (!server->timeouts++)
        server->silent_since = sent;
    server->avoid_until = now + (uint64_t)AVOID_MS * MIN_OF(server->timeouts * server->timeouts,
                                                            (uint32_t)AVOID_MAX_FACTOR);
}

void health_note_unreachable(struct server_health *server, uint64_t now)
{
    server->failures++;
    server->avoid_until = now + AVOID_MS;
}

void health_note_lame(struct server_health *server, const uint8_t *zone, uint64_t now)
{
    server->failures++;
    server->lame_zone = hash_quick(zone, name_length(zone));
    server->lame_until = now + LAME_MS;
}

static bool is_lame(const struct server_health *server, const uint8_t *zone, uint64_t now)
{
    return server->lame_until > now && server->lame_zone == hash_quick(zone, name_length(zone));
}

bool health_is_good(const struct server_health *server, const uint8_t *zone, uint64_t now)
{
    return server->avoid_until <= now && !is_lame(server, zone, now);
}

bool health_needs_measuring(const struct server_health *server, uint64_t now)
{
    return !server->queries || (!server->round_trip && now - server->last_asked >= PROBE_EVERY_MS);
}

uint32_t health_cost(const struct server_health *server, const uint8_t *zone, uint64_t now)
{
    /* IPv6 is more often broken in silence, so it is not the first to be tried. */
    uint32_t cost = server->round_trip ? server->round_trip / 1000
                                       : UNKNOWN_COST_MS + (server->address.size == 16 ? 10U : 0);
    if (server->avoid_until > now)
        cost += FAILURE_COST_MS * (1 + MIN_OF(server->timeouts, 10U));
    if (is_lame(server, zone, now))
        cost += FAILURE_COST_MS;
    return cost;
}

uint32_t health_overdue_after(const struct server_health *server)
{
    uint32_t margin = MAX_OF(server->variation * 4, server->round_trip / 2);
    return (server->round_trip + MAX_OF(margin, OVERDUE_MARGIN_MS * 1000U)) / 1000;
}

uint32_t health_timeout(const struct server_health *server)
{
    return server->round_trip ? MAX_OF(health_overdue_after(server), (uint32_t)LIMIT_MIN_TIMEOUT_MS)
                              : LIMIT_FIRST_TIMEOUT_MS;
}

bool health_is_down(const struct server_health *server, uint64_t now)
{
    return server->timeouts >= DOWN_AFTER_TIMEOUTS && now - server->silent_since >= DOWN_AFTER_MS;
}

bool health_allows_query(const struct server_health *server, uint64_t now)
{
    return !health_is_down(server, now) || now - server->last_asked >= PROBE_EVERY_MS;
}

size_t health_list_busiest(const struct health_table *table, const struct server_health **busiest,
                           size_t room)
{
    size_t count = 0;
    for (const struct server_health *server = table->servers;
         server < table->servers + table->count; server++) {
        if (!server->queries && !server->failures)
            continue;
        size_t place = count;
        count += count < room;
        for (; place && busiest[place - 1]->queries < server->queries; place--)
            if (place < room)
                busiest[place] = busiest[place - 1];
        if (place < room)
            busiest[place] = server;
    }
    return count;
}
