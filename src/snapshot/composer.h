/* Makes each new snapshot: from the files at a reload, or from the last one after an update, a
 * transfer or a new lease. It owns what outlasts a snapshot, which is the serials, journals, hosts
 * and signer, and belongs to the writer thread. */
#pragma once

#include "sign/signer.h"
#include "snapshot/snapshot.h"
#include "zone/changeset.h"

struct composer;

/* NULL when memory runs out. */
struct composer *composer_new(void);
void composer_free(struct composer *composer);

/* Reads all that the config names, and takes over the reference to it. `previous` is NULL at the
 * start. NULL when memory runs out. */
struct snapshot *composer_load(struct composer *composer, struct config *own,
                               const struct snapshot *previous, struct diagnostics *list);
/* A copy, composed anew. Unless `origin` is NULL, that zone gets `source`, which may be NULL. */
struct snapshot *composer_change(struct composer *composer, const struct snapshot *previous,
                                 const uint8_t *origin, struct zone *source);
/* A copy with another replica. No file of this machine is read again. */
struct snapshot *composer_follow(struct composer *composer, const struct snapshot *previous,
                                 struct replica *replica);
/* A new snapshot if a source of hosts has changed or a lease has expired; otherwise NULL. */
struct snapshot *composer_poll_hosts(struct composer *composer, const struct snapshot *current);
/* Writes the update that led to `next` to its zone's journal. Sets errno when it fails. */
bool composer_commit_update(struct composer *composer, const struct snapshot *next,
                            const uint8_t *origin, const struct changeset *changes);
/* What is done to it shows in the next snapshot. */
struct signer *composer_signer(struct composer *composer);
