/* The tag `!include` of octoDNS. The values that it builds belong to the including reader, on its
 * thread. For use inside yaml/. */
#pragma once

#include "yaml/events.h"

/* Replaces a path by its file's content, and a list of paths by their joined lists or maps. */
void yaml_include(struct yaml_reader *reader, struct arena *arena, struct yaml_value *value);
