/* Says how one snapshot differs from the one before it. It borrows both and owns its texts, on the
 * writer thread. */
#pragma once

#include "snapshot/snapshot.h"

struct changes {
    struct buffer summary;  /* a line for each zone that changed */
    bool wants_records;     /* set by the caller */
    bool is_preview;        /* the same; generated serials have not been chosen */
    struct buffer details;  /* the summary with, if wanted, the records under each line */
    struct buffer warnings; /* a line each */
    struct catalog touched; /* the zones that came, went or changed: names only */
    bool touched_all;       /* memory ran out for that list */
};

/* `before` is NULL at the start. */
void changes_find(struct changes *changes, const struct snapshot *before,
                  const struct snapshot *after);
void changes_free(struct changes *changes);
