/* Reads and replaces whole files, and builds their paths in the caller's arena. These calls wait
 * for the disk, so neither the event loop nor a worker makes them while serving. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"
#include "base/buffer.h"
#include "base/problem.h"
#include "base/text.h"

/* Changes whenever the file at a path does. All zero for a missing file. */
struct file_stamp {
    uint64_t device, inode, size;
    int64_t modified_ns, changed_ns;
};

struct file_stamp file_stamp(const char *path);
bool file_stamp_equal(const struct file_stamp *a, const struct file_stamp *b);
bool file_is_folder(const char *path);

/* Adds a regular file to the buffer. A pipe is refused, as it could block for ever. */
bool file_read(const char *path, struct buffer *content, struct problem *problem);
/* After a crash the path holds the old content or the new. Sets errno when it fails. */
bool file_replace(const char *path, const void *data, size_t size);

/* The same in steps: write the content to the descriptor, and end in any case. */
int file_replace_begin(const char *path);
/* For a file that only its owner may read. */
int file_replace_begin_private(const char *path);
bool file_write(int fd, const void *data, size_t size);
bool file_replace_end(const char *path, int fd, bool is_complete);

/* Makes the folder and its parents. Sets errno when it fails. */
bool file_make_folder(const char *path);

const char *path_base_name(const char *path);
/* `path` as seen from the folder of the file `beside`. NULL when memory runs out. */
char *path_beside(struct arena *arena, const char *beside, struct text path);
char *path_join(struct arena *arena, const char *folder, const char *name);
char *path_absolute(struct arena *arena, const char *path);
