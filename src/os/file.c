#include "os/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/limits.h"
#include "os/service.h"

static int64_t nanoseconds(struct timespec time)
{
    return (int64_t)((uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec);
}

struct file_stamp file_stamp(const char *path)
{
    struct stat status;
    if (stat(path, &status))
        return (struct file_stamp){0};
    return (struct file_stamp){status.st_dev, status.st_ino, (uint64_t)status.st_size,
                               nanoseconds(status.st_mtim), nanoseconds(status.st_ctim)};
}

bool file_stamp_equal(const struct file_stamp *a, const struct file_stamp *b)
{
    return !memcmp(a, b, sizeof *a);
}

bool file_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static bool unreadable(struct problem *problem, int error)
{
    problem_describe(problem, "cannot read the file: %s", strerror(error));
    problem->error = error;
    return false;
}

static bool read_open_file(int fd, struct buffer *content, struct problem *problem)
{
    struct stat status;
    if (fstat(fd, &status))
        return unreadable(problem, errno);
    if (S_ISDIR(status.st_mode))
        return unreadable(problem, EISDIR);
    if (!S_ISREG(status.st_mode))
        return problem_set(problem, "this is not a regular file");
    for (off_t expected = status.st_size;
         expected <= LIMIT_FILE_BYTES && content->size <= LIMIT_FILE_BYTES; expected = 0) {
        if (!buffer_reserve(content, (size_t)expected + 1))
            return unreadable(problem, ENOMEM);
        ssize_t got =
            read(fd, content->data + content->size, content->capacity - content->size - 1);
        if (got == 0)
            return true;
        if (got > 0)
            content->size += (size_t)got;
        else if (errno != EINTR)
            return unreadable(problem, errno);
    }
    return problem_set(problem, "the file is larger than the limit of 1 GiB");
}

bool file_read(const char *path, struct buffer *content, struct problem *problem)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0) {
        int error = errno;
        unreadable(problem, error);
        service_explain_path(path, error, problem);
        return false;
    }
    bool done = read_open_file(fd, content, problem);
    close(fd);
    return done;
}

bool file_write(int fd, const void *data, size_t size)
{
    for (const uint8_t *rest = data; size;) {
        ssize_t written = write(fd, rest, size);
        if (written < 0 && errno != EINTR)
            return false;
        if (written > 0) {
            rest += written;
            size -= (size_t)written;
        }
    }
    return true;
}

/* A rename is only durable once its folder is. Cuts `path` down to that folder. */
static void sync_folder_of(char *path)
{
    path[path_base_name(path) - path] = 0;
    int fd = open(*path ? path : ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
}

static bool name_temporary(char temporary[PATH_MAX], const char *path)
{
    if (snprintf(temporary, PATH_MAX, "%s.new", path) < PATH_MAX)
        return true;
    errno = ENAMETOOLONG;
    return false;
}

static int open_temporary(const char *path, mode_t mode)
{
    char temporary[PATH_MAX];
    if (!name_temporary(temporary, path))
        return -1;
    unlink(temporary);
    return open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
}

int file_replace_begin(const char *path)
{
    return open_temporary(path, 0644);
}

int file_replace_begin_private(const char *path)
{
    return open_temporary(path, 0600);
}

bool file_replace_end(const char *path, int fd, bool is_complete)
{
    char temporary[PATH_MAX];
    if (fd < 0 || !name_temporary(temporary, path))
        return false;
    bool done = is_complete && fsync(fd) == 0 && rename(temporary, path) == 0;
    int error = errno;
    close(fd);
    if (done)
        sync_folder_of(temporary);
    else
        unlink(temporary);
    errno = error;
    return done;
}

bool file_replace(const char *path, const void *data, size_t size)
{
    int fd = file_replace_begin(path);
    return file_replace_end(path, fd, fd >= 0 && file_write(fd, data, size));
}

bool file_make_folder(const char *path)
{
    char partial[PATH_MAX];
    if (!text_to_string(text_of(path), partial, sizeof partial)) {
        errno = ENAMETOOLONG;
        return false;
    }
    for (char *at = partial; *at; at++) {
        if (*at == '/' && at > partial) {
            *at = 0;
            mkdir(partial, 0755);
            *at = '/';
        }
    }
    return mkdir(path, 0750) == 0 || (errno == EEXIST && file_is_folder(path));
}

const char *path_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *path_beside(struct arena *arena, const char *beside, struct text path)
{
    size_t folder = text_starts_with(path, "/") ? 0 : (size_t)(path_base_name(beside) - beside);
    char *joined = arena_alloc(arena, folder + path.length + 1);
    if (joined) {
        memcpy(joined, beside, folder);
        memcpy(joined + folder, path.data, path.length);
    }
    return joined;
}

char *path_join(struct arena *arena, const char *folder, const char *name)
{
    size_t size = strlen(folder) + strlen(name) + 2;
    char *joined = arena_alloc(arena, size);
    if (joined)
        snprintf(joined, size, "%s%s%s", folder, text_ends_with(text_of(folder), "/") ? "" : "/",
                 name);
    return joined;
}

char *path_absolute(struct arena *arena, const char *path)
{
    char folder[PATH_MAX];
    while (path[0] == '.' && path[1] == '/')
        path += 1 + strspn(path + 1, "/");
    return *path != '/' && getcwd(folder, sizeof folder)
               ? path_join(arena, folder, path)
               : arena_copy_text(arena, path, strlen(path));
}
