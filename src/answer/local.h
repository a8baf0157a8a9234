/* Decides which names are this server's own, and answers for them. It borrows the snapshot, and
 * runs on any thread. */
#pragma once

#include "auth/answer.h"
#include "snapshot/snapshot.h"
#include "zone/reverse.h"

enum locality {
    LOCAL_NONE, /* an outside name */
    LOCAL_ZONE,
    LOCAL_POINTER,   /* an automatic PTR, or a network that has one */
    LOCAL_SPECIAL,   /* set aside, and never asked of the outside */
    LOCAL_DELEGATED, /* below a cut in one of the zones */
    LOCAL_BROKEN,    /* in a zone that has never loaded */
};

struct local {
    enum locality locality;
    struct auth_match found;
    struct reverse_match reverse;
    const uint8_t *special; /* its domain, within the name that was looked for */
};

/* The first two are for clients outside `allow`, with RD set and with it clear. */
enum recursion {
    RECURSION_DENIED,
    RECURSION_UNAVAILABLE,
    RECURSION_NOT_DESIRED,
    RECURSION_DESIRED
};

/* `name` is in lower case. Fills `local` in place: a copy of it stalls the CPU on every query. */
enum locality local_find(const struct snapshot *snapshot, const uint8_t *name, uint16_t type,
                         enum recursion recursion, struct local *local);
/* As auth_answer, for any locality but LOCAL_NONE. */
const uint8_t *local_answer(const struct snapshot *snapshot, const struct local *local,
                            const struct auth_question *question, struct reply *reply);
/* The same as an entry, for the resolver; NULL for an outside name. */
struct cache_entry *local_entry(const struct snapshot *snapshot, const uint8_t *name, uint16_t type,
                                uint64_t now);
