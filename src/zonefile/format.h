/* Tells the zone file formats apart by their content. It borrows the source, on the thread that
 * reads it. For use inside zonefile/. */
#pragma once

#include "input/source.h"

enum zone_format { FORMAT_EMPTY, FORMAT_NATIVE, FORMAT_OCTODNS, FORMAT_MASTER };

enum zone_format format_detect(struct source *source);
