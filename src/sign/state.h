/* How the signing of a zone stands. A snapshot owns an array of these, and any thread may read it.
 */
#pragma once

#include "sign/keys.h"

enum chain_state { CHAIN_UNKNOWN, CHAIN_INSECURE, CHAIN_SECURE, CHAIN_BROKEN };

struct signing_state {
    uint8_t origin[NAME_SIZE];
    bool is_wanted;        /* otherwise it was signed once, and `sign` has been removed */
    struct zone_keys keys; /* with no secrets */
    uint32_t expires;      /* its first signature; 0 if it has none */
    uint32_t next_step;    /* as keys_next_step */
    uint32_t due;          /* when there is next something to do; 0: never */
    enum chain_state chain;
    unsigned in_parent; /* as keys_in_ds */
    char failure[400];  /* or empty */
};

/* NULL if the array has none for that zone. */
static inline const struct signing_state *signing_state_of(const struct buffer *states,
                                                           const uint8_t *origin)
{
    for (size_t i = 0; i < BUFFER_COUNT(states, struct signing_state); i++)
        if (name_equal(BUFFER_ITEMS(states, struct signing_state)[i].origin, origin))
            return BUFFER_ITEMS(states, struct signing_state) + i;
    return NULL;
}

static inline bool signing_has_failure(const struct buffer *states)
{
    for (size_t i = 0; i < BUFFER_COUNT(states, struct signing_state); i++)
        if (*BUFFER_ITEMS(states, struct signing_state)[i].failure)
            return true;
    return false;
}
