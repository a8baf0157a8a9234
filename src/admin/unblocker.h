/* Carries out `allow` and `pause`, for the commands and the page, and keeps the allowed names in
 * the file `allowed` under `state`. It runs on the event loop; its jobs write on the writer thread.
 */
#pragma once

#include "answer/environment.h"

struct unblocker;

/* It takes over the text. */
typedef void unblocker_done(void *context, bool has_failed, struct buffer *text);

/* NULL when memory runs out. */
struct unblocker *unblocker_new(struct environment *environment, struct publisher *publisher);
/* The publisher must have stopped. */
void unblocker_free(struct unblocker *unblocker);
/* At the start, once there is a snapshot. It waits for the disk. */
void unblocker_restore(struct unblocker *unblocker);

/* Takes effect at once; 0 seconds end it. With `waits`, `done` is called once the file is written.
 */
void unblocker_allow(struct unblocker *unblocker, const uint8_t *name, uint32_t seconds, bool waits,
                     unblocker_done *done, void *context);
void unblocker_pause(struct unblocker *unblocker, uint32_t seconds, struct buffer *text);
