/* Writes the metrics in the text format of Prometheus, to the caller's buffer and on the event
 * loop. For use inside admin/. */
#pragma once

#include "admin/subjects.h"

void metrics_write(const struct admin_subjects *subjects, struct buffer *out);
