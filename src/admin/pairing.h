/* How a primary and its followers stand with each other, for `status`, the page and the metrics. It
 * keeps no state, and runs on the event loop. For use inside admin/. */
#pragma once

#include "admin/subjects.h"
#include "base/json.h"

void pairing_write_text(const struct admin_subjects *subjects, struct buffer *out);
void pairing_write_json(const struct admin_subjects *subjects, struct json *json);
/* The config has `follow`. Members of a catalog count too. */
struct consumer_state pairing_own_state(const struct admin_subjects *subjects);
