/* hearth as the primary of other hearths: it sends them the manifest and the parts, and remembers
 * whether each agrees. It belongs to the event loop. */
#pragma once

#include "replicate/primary.h"

struct producer;

enum agreement { AGREEMENT_UNKNOWN, AGREEMENT_AGREES, AGREEMENT_BEHIND, AGREEMENT_AWAY };
extern const char *const agreement_names[];

struct follower_state {
    struct address address; /* with no port */
    enum agreement agreement;
    uint64_t seconds; /* since it was last heard from */
};

/* NULL when memory runs out. */
struct producer *producer_new(struct primary *primary);
void producer_free(struct producer *producer);

/* Takes over a transfer request if it is for the manifest or a part; otherwise false. */
bool producer_take_request(struct producer *producer, struct operation *operation);
/* Fills an array of struct follower_state: those that have asked, and the others in `transfer.to`.
 */
void producer_list_followers(const struct producer *producer, const struct environment *environment,
                             struct buffer *states);
