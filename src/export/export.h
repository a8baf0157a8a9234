/* Writes a zone as a file that reads back to the same records. The text goes to the caller's
 * buffer, on any thread. */
#pragma once

#include "zone/zone.h"

/* One record a line, with absolute names: the SOA, then the rest in canonical order. */
void export_master(const struct zone *zone, struct buffer *out);
/* The native format, in the order of the zone's file. What was generated is left to be again. */
void export_yaml(const struct zone *zone, struct buffer *out);
