/* Makes the zones that are served out of their sources, and gives them their serials. The snapshot
 * holds them; it runs on the writer thread. For use inside snapshot/. */
#pragma once

#include "sign/signer.h"
#include "snapshot/hosts.h"
#include "snapshot/serials.h"
#include "snapshot/snapshot.h"

/* Fills snapshot->catalog. `previous` is NULL, or has the same config; only what has changed since
 * then is made again. False when memory runs out. */
bool compose_zones(struct snapshot *snapshot, const struct snapshot *previous, struct hosts *hosts,
                   struct serials *serials, struct signer *signer);
