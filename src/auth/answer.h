/* Authoritative answers: a name and a zone give their part of a reply. The reply borrows from the
 * zone. It never allocates, and runs on any thread. */
#pragma once

#include "dns/reply.h"
#include "zone/catalog.h"

/* One link of a query's alias chain. */
struct auth_question {
    const uint8_t *name;  /* in lower case */
    const uint8_t *owner; /* the same name as the reply is to spell it; it outlives the reply */
    uint16_t type;
    bool dnssec_ok;
};

struct auth_match {
    const struct catalog_entry *entry; /* NULL: no zone has the name */
    struct zone_match match;           /* unset if the zone has never loaded */
    bool is_overlay;                   /* so what hearth has generated for the zone is left out */
    bool name_exists;                  /* in a zone that has left this question to another */
};

/* An overlay has only what is written in it. */
void auth_find(const struct catalog *catalog, const uint8_t *name, uint16_t type,
               struct auth_match *found);

/* Adds the answer, denial or referral, and sets the rcode. The zone must be loaded. Returns the
 * name that an alias leads on to, or NULL if the answer is complete. */
const uint8_t *auth_answer(const struct catalog *catalog, const struct auth_match *found,
                           const struct auth_question *question, struct reply *reply);
