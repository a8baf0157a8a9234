/* Signs the zones that have `sign`, and keeps the last version of each, so that the next costs only
 * what has changed. The composer owns it, on the writer thread. A zeroed one is empty. */
#pragma once

#include "config/config.h"
#include "sign/state.h"
#include "zone/zone.h"

struct signer {
    struct buffer zones;
    struct index by_origin;
    uint64_t round; /* counts the loads of the config */
};

/* Starts a load of the config. Zones that it does not name are forgotten by the next
 * `signer_finish`. */
void signer_reload(struct signer *signer);

struct signing_order {
    struct zone *zone;
    const char *state;
    const struct zone_setting *setting;
    uint32_t last_serial;
    /* Gets the zone as it will be, with that serial, and returns the one that it is to have. */
    uint32_t (*choose_serial)(void *context, const struct zone *zone);
    void *context;
};

/* Sets `result` to a new reference, or to NULL if the zone is to be served as it is. False when
 * memory runs out. */
bool signer_sign(struct signer *signer, const struct signing_order *order, struct zone **result);
/* For a zone with no `sign`, at a load of the config. It may have had it. */
bool signer_note_unsigned(struct signer *signer, const char *state, const uint8_t *origin);
/* True if it is signed here, or has been. */
bool signer_knows(const struct signer *signer, const uint8_t *origin);

/* What a view of a signed zone is laid over; NULL if the zone is not signed here. */
struct zone *signer_plain(const struct signer *signer, const uint8_t *origin);
/* A new reference, or NULL when memory runs out. */
struct zone *signer_sign_view(struct signer *signer, struct zone *view);
/* After the zones and their views: saves the new signatures, and adds a struct signing_state for
 * each zone. */
void signer_finish(struct signer *signer, struct buffer *states);

bool signer_start_rollover(struct signer *signer, const uint8_t *origin, struct problem *problem);
/* An empty set means that the parent has no DS. False if that is no news. */
bool signer_note_parent(struct signer *signer, const uint8_t *origin, struct rrset ds);
void signer_free(struct signer *signer);
