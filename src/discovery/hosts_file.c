/* The source of names that reads a hosts file, or the lease file of a DHCP server. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/limits.h"
#include "discovery/host_source.h"

struct hosts_file {
    struct file_stamp read, seen;
    bool has_been_read;
    struct lease_report reported;
};

/* False if there is no such file. */
static bool read_beside(const struct hosts_setting *setting, const char *ending,
                        struct buffer *leases, struct index *by_address)
{
    char path[PATH_MAX];
    struct source source;
    struct problem ignored;
    snprintf(path, sizeof path, "%s%s", setting->path, ending);
    bool is_there = source_read(&source, path, &ignored);
    if (is_there)
        leases_parse(source_text(&source), setting->zone, leases, by_address);
    source_free(&source);
    return is_there;
}

/* When Kea tidies its file, older leases go to .2 and .1, and are merged into .completed. */
static void read_earlier_leases(const struct hosts_setting *setting, struct buffer *leases,
                                struct index *by_address)
{
    if (!read_beside(setting, ".completed", leases, by_address)) {
        read_beside(setting, ".2", leases, by_address);
        read_beside(setting, ".1", leases, by_address);
    }
    for (size_t i = 0; i < BUFFER_COUNT(leases, struct lease); i++)
        BUFFER_ITEMS(leases, struct lease)[i].line = 0;
}

/* Once for each kind, as a DHCP server rewrites its file all day. */
static void log_skipped(struct hosts_file *file, struct lease_report report,
                        const struct hosts_setting *setting)
{
    struct lease_report news = {file->reported.unknown ? 0 : report.unknown,
                                file->reported.outside ? 0 : report.outside,
                                file->reported.bad_name ? 0 : report.bad_name};
    file->reported = report;
    struct lease_warning warnings[LEASE_WARNINGS];
    for (size_t i = 0, count = leases_warnings(news, setting->zone, warnings); i < count; i++)
        log_warning("%s:%u: %s; %s", setting->path, warnings[i].line, warnings[i].problem.what,
                    warnings[i].problem.fix);
}

static void read_file(struct hosts_file *file, const struct hosts_setting *setting,
                      struct buffer *known, struct problem *failure)
{
    struct source source;
    struct problem problem;
    struct buffer leases = {0};
    struct index by_address = {0};
    file->read = file->seen = file_stamp(setting->path);
    bool readable = source_read(&source, setting->path, &problem);
    if (readable && text_starts_with(text_trim(source_text(&source)), "address,"))
        read_earlier_leases(setting, &leases, &by_address);
    if (readable)
        log_skipped(file, leases_parse(source_text(&source), setting->zone, &leases, &by_address),
                    setting);
    if (BUFFER_COUNT(&leases, struct lease) > LIMIT_LEASES || leases.failed)
        readable = problem_set(&problem, leases.failed
                                             ? "out of memory"
                                             : "it has more than 65,536 names, which is the limit");
    *failure = readable ? (struct problem){0} : problem;
    if (!readable)
        log_warning("%s: %s%s%s", setting->path, problem.what, *problem.fix ? "; " : "",
                    problem.fix);
    if (readable || !file->read.inode) {
        buffer_free(known);
        *known = leases;
    } else {
        buffer_free(&leases);
    }
    index_free(&by_address);
    source_free(&source);
}

static void *open_file(const struct hosts_setting *setting, const char *state_folder)
{
    (void)setting, (void)state_folder;
    return calloc(1, sizeof(struct hosts_file));
}

static bool poll_file(void *state, const struct hosts_setting *setting, struct host_names *names)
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
    read_file(file, setting, &names->leases, &names->failure);
    return true;
}

const struct host_source hosts_file_source = {open_file, poll_file, free, false};
