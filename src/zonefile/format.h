/* Tells the formats apart by their content. */
#pragma once

#include "input/source.h"

enum zone_format { FORMAT_EMPTY, FORMAT_NATIVE, FORMAT_OCTODNS, FORMAT_MASTER };

enum zone_format format_detect(struct source *source);
