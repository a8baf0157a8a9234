/* A view is a snapshot of its own: the main one's zones, with the view's laid over them. The main
 * snapshot owns its views, which are made on the writer thread. For use inside snapshot/. */
#pragma once

#include "sign/signer.h"
#include "snapshot/snapshot.h"

/* Gives each view its files: those of `previous` if `list` is NULL, or else read again. */
bool views_open(struct snapshot *snapshot, const struct snapshot *previous,
                struct diagnostics *list);
/* Makes each view's zones. Call it once the main catalog is complete. */
bool views_compose(struct snapshot *snapshot, struct buffer *prefixes, struct signer *signer);
/* Logs each view that changes a zone whose key is not here, unless `previous` had that too. */
void views_warn_of_signatures(const struct snapshot *snapshot, const struct snapshot *previous,
                              const struct signer *signer);
