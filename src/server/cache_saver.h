/* Carries the cache over a restart (`cache.persist`): restores it at the start, and saves it each
 * hour, after a flush and at the end. It belongs to the event loop; its jobs write on the writer.
 */
#pragma once

#include "net/control.h"
#include "resolve/resolver.h"
#include "snapshot/publisher.h"

struct cache_saver;

/* NULL when memory runs out. */
struct cache_saver *cache_saver_new(struct publisher *publisher, struct cache *cache,
                                    struct resolver *resolver);
/* Saves once more. The publisher must have stopped. */
void cache_saver_free(struct cache_saver *saver);
/* At the start, once there is a snapshot. It waits for the disk. */
void cache_saver_restore(struct cache_saver *saver);
/* After each new config. */
void cache_saver_configure(struct cache_saver *saver);
void cache_saver_save_if_due(struct cache_saver *saver);
/* After a flush: takes over the reply, and sends it once the file has forgotten the names too. */
void cache_saver_follow_flush(struct cache_saver *saver, struct control_caller *caller,
                              struct control_reply *reply);
