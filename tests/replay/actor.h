/* A make-believe server: zones, canned replies, and ways to misbehave. */
#pragma once

#include "base/address.h"
#include "dns/message.h"
#include "zone/builder.h"
#include "zone/catalog.h"

/* In the order of `behaviour_names`. */
enum behaviour {
    SILENT = 1 << 0,
    UNREACHABLE = 1 << 1,
    NO_ROUTE = 1 << 2,
    REFUSES = 1 << 3,
    FAILS = 1 << 4,
    DROPS_EDNS = 1 << 5,
    REJECTS_EDNS = 1 << 6,
    TRUNCATES = 1 << 7,
    NO_TCP = 1 << 8,
    DENIES_EMPTY_NAMES = 1 << 9,
    NO_AA = 1 << 10,
    NO_SOA = 1 << 11,
    RECURSIVE = 1 << 12,
    STRAYS = 1 << 13,
    LOOPS = 1 << 14,
    GARBLES = 1 << 15,
    TRUNCATES_TCP = 1 << 16,
    GIVES_COOKIES = 1 << 17,
    DEMANDS_COOKIES = 1 << 18,
    MIXES_UP_COOKIES = 1 << 19,
    DROPS_COOKIES = 1 << 20,
    REJECTS_COOKIES = 1 << 21,
    CHOKES_ON_COOKIES = 1 << 22,
    IS_IMITATED = 1 << 23,
    REFUSES_COOKIES = 1 << 24,
};

extern const char *const behaviour_names[];

struct canned_record {
    enum section section;
    uint16_t type;
    uint32_t ttl;
    uint8_t owner[NAME_SIZE];
    uint8_t packed[512]; /* its size, then its data */
};

struct canned_reply {
    uint8_t name[NAME_SIZE]; /* a wildcard matches all below it */
    unsigned rcode;
    uint16_t flags;
    bool silent;
    size_t first, count; /* among the actor's records */
};

struct actor {
    struct address address;
    unsigned behaviour;
    uint32_t delay_ms, losses;
    struct catalog catalog;
    bool building;
    struct zone_builder builder;
    struct buffer replies, records;
};

void actor_begin_zone(struct actor *actor, const uint8_t *origin);
/* The zone in hand, which the caller releases. */
struct zone *actor_finish_zone(struct actor *actor);
void actor_end_zone(struct actor *actor);
/* Back to a healthy server with no data. */
void actor_clear(struct actor *actor);
/* Returns the size of the reply, or 0 for none. */
size_t actor_reply(struct actor *actor, const uint8_t *wire, size_t size, bool stream,
                   uint8_t out[MESSAGE_MAX_SIZE]);
