/* Writes what `hearth status` shows, to the caller's buffer and on the event loop. For use inside
 * admin/. */
#pragma once

#include "admin/subjects.h"
#include "base/json.h"

void status_write_text(const struct admin_subjects *subjects, struct buffer *out);
/* Adds the members to an open object. */
void status_write_json(const struct admin_subjects *subjects, struct json *json);
/* What only the holder of the socket or of `http-key` may see. */
void status_write_private_json(const struct admin_subjects *subjects, struct json *json);
