/* A resolver among make-believe servers, with a clock that only moves when told to. */
#pragma once

#include "actor.h"
#include "base/list.h"
#include "resolve/resolver.h"
#include "snapshot/snapshot.h"

enum { WORLD_ACTORS = 64, WORLD_ASKS = 256, WORLD_UPSTREAMS = 8 };

struct ask {
    struct lookup *lookup;
    uint64_t started, ended; /* 0: not yet */
};

struct world {
    uint64_t now;        /* in milliseconds */
    int64_t date_offset; /* from `now` to the Unix time */
    bool asks_unchecked;
    /* Optional: may change each reply, and returns its size. There is then no log. */
    size_t (*tamper)(void *context, uint8_t *wire, size_t size);
    void *tamper_context;
    struct epoch epoch;
    struct cache cache;
    struct resolver *resolver;
    struct config config;
    struct snapshot snapshot; /* with no zones: only the special names are local */
    struct upstream start[WORLD_UPSTREAMS], forward[WORLD_UPSTREAMS], domain_server;
    struct domain domain;
    uint8_t domain_name[NAME_SIZE];
    struct actor actors[WORLD_ACTORS];
    size_t actor_count;
    struct list packets;
    struct ask asks[WORLD_ASKS];
    size_t ask_count;
    size_t queries;    /* since the count was last reset */
    struct buffer log; /* a line for each of them: ADDRESS NAME TYPE TRANSPORT */
};

struct world *world_new(void);
void world_free(struct world *world);
/* Makes it if there is none. */
struct actor *world_actor(struct world *world, const struct address *address);
struct ask *world_ask(struct world *world, const uint8_t *name, uint16_t type);
/* Runs until the time comes or, if one is given, the ask has ended. */
void world_run(struct world *world, uint64_t until, const struct ask *ask);
