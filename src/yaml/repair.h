/* Explains what libyaml rejects, and patches the caller's copy of the text so that reading can go
 * on. Patches keep every line where it is. It runs on the thread that reads the file. For use
 * inside yaml/. */
#pragma once

#include <yaml.h>

#include "input/diagnostics.h"

/* True if the text has bytes that libyaml would refuse, or take for a line end. `patched` then
 * holds it with U+FFFD for each, which does no harm in a comment. Stray no-break spaces are
 * patched too. */
bool yaml_replace_bad_bytes(struct text text, struct buffer *patched);

/* Reports the parser's error, unless it is only stray white space. False if no patch helps. */
bool yaml_repair(const yaml_parser_t *parser, struct source *source, struct buffer *patched,
                 struct diagnostics *list);
