/* The source of names that reads a hosts file, or the lease file of a DHCP server. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/limits.h"
#include "snapshot/host_source.h"

struct hosts_file {
    struct file_stamp read, seen;
    bool has_been_read, has_unknown_lines;
};

/* Kea moves older leases to these two when it tidies its file. */
static void read_earlier_leases(const struct hosts_setting *setting, struct buffer *leases,
                                struct index *by_address)
{
    for (int number = 2; number > 0; number--) {
        char path[PATH_MAX];
        struct source source;
        struct problem ignored;
        snprintf(path, sizeof path, "%s.%d", setting->path, number);
        if (source_read(&source, path, &ignored))
            leases_parse(source_text(&source), setting->zone, leases, by_address);
        source_free(&source);
    }
    for (size_t i = 0; i < BUFFER_COUNT(leases, struct lease); i++)
        BUFFER_ITEMS(leases, struct lease)[i].line = 0;
}

static void read_file(struct hosts_file *file, const struct hosts_setting *setting,
                      struct buffer *known)
{
    struct source source;
    struct problem problem;
    struct buffer leases = {0};
    struct index by_address = {0};
    file->read = file->seen = file_stamp(setting->path);
    bool readable = source_read(&source, setting->path, &problem);
    if (readable && text_starts_with(source_text(&source), "address,"))
        read_earlier_leases(setting, &leases, &by_address);
    uint32_t unknown =
        readable ? leases_parse(source_text(&source), setting->zone, &leases, &by_address) : 0;
    if (unknown && !file->has_unknown_lines)
        log_warning("%s:%u: skipping this line and any like it, which is not as in a hosts file or "
                    "the leases of dnsmasq or Kea",
                    setting->path, unknown);
    file->has_unknown_lines = unknown;
    if (BUFFER_COUNT(&leases, struct lease) > LIMIT_LEASES || leases.failed)
        readable = problem_set(&problem, leases.failed
                                             ? "out of memory"
                                             : "it has more than 65,536 names, which is the limit");
    if (!readable)
        log_warning("%s: %s", setting->path, problem.what);
    if (readable || !file->read.inode) {
        buffer_free(known);
        *known = leases;
    } else {
        buffer_free(&leases);
    }
    index_free(&by_address);
    source_free(&source);
}

static void *open_file(const struct hosts_setting *setting)
{
    (void)setting;
    return calloc(1, sizeof(struct hosts_file));
}

static bool poll_file(void *state, const struct hosts_setting *setting, struct buffer *leases)
{
    struct hosts_file *file = state;
    struct file_stamp stamp = file_stamp(setting->path);
    /* A DHCP server rewrites its file in place and never closes it; a busy one never rests. */
    bool has_settled = file_stamp_equal(&stamp, &file->seen) ||
                       (!file_stamp_equal(&file->seen, &file->read) && stamp.size);
    file->seen = stamp;
    if (file->has_been_read && (!has_settled || file_stamp_equal(&stamp, &file->read)))
        return false;
    file->has_been_read = true;
    read_file(file, setting, leases);
    return true;
}

const struct host_source hosts_file_source = {open_file, poll_file, free};
