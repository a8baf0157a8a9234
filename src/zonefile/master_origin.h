/* Works out which zone a master file is for, in a first reading of its records. It borrows the
 * reading's state, on the caller's thread. For use inside zonefile/. */
#pragma once

#include "zonefile/master_records.h"

/* Takes in a record, with its owner as written, or NULL if it has the last one's. Sets `done` once
 * more records could not change the outcome. */
void master_note_record(struct master_file *file, const struct token *owner, uint16_t type,
                        const struct token *data, size_t count);
/* True if the records have named the zone, as the file itself does not. That is a warning. */
bool master_infer_origin(struct master *scout);
