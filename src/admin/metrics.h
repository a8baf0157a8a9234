/* The text format of Prometheus. */
#pragma once

#include "admin/subjects.h"

void metrics_write(const struct admin_subjects *subjects, struct buffer *out);
