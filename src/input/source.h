/* A text file that a person wrote, and places in it. Every such file is read through here, and
 * comes out as UTF-8 with no byte order mark and with plain line feeds. A source owns its text, and
 * belongs to the thread that reads it. */
#pragma once

#include <stdint.h>

#include "base/buffer.h"
#include "base/problem.h"
#include "base/text.h"

struct source {
    const char *path; /* borrowed */
    struct buffer content;
    struct buffer line_starts; /* built when a line is first asked for */
    bool is_yaml;              /* then a message about a line with a ';' says how comments start */
    bool skips_unknown_keys;   /* with a warning, as a later release may have written them */
};

/* Lines and columns count characters from 1. Line 0 stands for the whole file. */
struct position {
    struct source *source;
    uint32_t line, column;
};

/* Call source_free whether or not these succeed. */
bool source_read(struct source *source, const char *path, struct problem *problem);
bool source_from_memory(struct source *source, const char *path, struct text content,
                        struct problem *problem);
void source_free(struct source *source);

static inline struct text source_text(const struct source *source)
{
    return (struct text){source->content.data ? (const char *)source->content.data : "",
                         source->content.size};
}

/* Without its line feed; empty past the end. */
struct text source_line(struct source *source, uint32_t line);
struct position source_position(struct source *source, size_t offset);
