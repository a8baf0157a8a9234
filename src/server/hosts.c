#include "server/hosts.h"

#include <limits.h>
#include <stdio.h>
#include <time.h>

#include "base/limits.h"
#include "policy/leases.h"

enum { HOST_TTL = 60 };

struct hosts_file {
    struct file_stamp read, seen;
    struct buffer leases;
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

static void read_file(struct hosts_file *file, const struct hosts_setting *setting)
{
    struct source source;
    struct problem problem;
    struct buffer leases = {0};
    struct index by_address = {0};
    file->read = file->seen = file_stamp(setting->path);
    bool readable = source_read(&source, setting->path, &problem);
    if (readable && text_starts_with(source_text(&source), "address,"))
        read_earlier_leases(setting, &leases, &by_address);
    if (readable)
        leases_parse(source_text(&source), setting->zone, &leases, &by_address);
    if (BUFFER_COUNT(&leases, struct lease) > LIMIT_LEASES || leases.failed)
        readable = problem_set(&problem, leases.failed
                                             ? "out of memory"
                                             : "it has more than 65,536 names, which is the limit");
    if (!readable)
        log_warning("%s: %s", setting->path, problem.what);
    if (readable || !file->read.inode) {
        buffer_free(&file->leases);
        file->leases = leases;
    } else {
        buffer_free(&leases);
    }
    index_free(&by_address);
    source_free(&source);
}

void hosts_free(struct hosts *hosts)
{
    for (size_t i = 0; i < BUFFER_COUNT(&hosts->files, struct hosts_file); i++)
        buffer_free(&BUFFER_ITEMS(&hosts->files, struct hosts_file)[i].leases);
    buffer_free(&hosts->files);
}

void hosts_configure(struct hosts *hosts, const struct config *config)
{
    hosts_free(hosts);
    for (size_t i = 0; i < config->hosts_count; i++) {
        struct hosts_file *file = buffer_extend(&hosts->files, sizeof *file);
        if (!file)
            return;
        *file = (struct hosts_file){.leases.size = 0};
        read_file(file, &config->hosts[i]);
    }
}

/* A reload that ran out of memory may have left the files of another config. */
static size_t usable_count(const struct hosts *hosts, const struct config *config)
{
    return MIN_OF(BUFFER_COUNT(&hosts->files, struct hosts_file), config->hosts_count);
}

bool hosts_poll(struct hosts *hosts, const struct config *config)
{
    bool changed = hosts->next_expiry && (uint32_t)time(NULL) >= hosts->next_expiry;
    if (changed)
        hosts->next_expiry = 0;
    for (size_t i = 0; i < usable_count(hosts, config); i++) {
        struct hosts_file *file = BUFFER_ITEMS(&hosts->files, struct hosts_file) + i;
        struct file_stamp stamp = file_stamp(config->hosts[i].path);
        /* A DHCP server rewrites its file in place and never closes it; a busy one never rests. */
        bool has_settled = file_stamp_equal(&stamp, &file->seen) ||
                           (!file_stamp_equal(&file->seen, &file->read) && stamp.size);
        file->seen = stamp;
        if (has_settled && !file_stamp_equal(&stamp, &file->read)) {
            read_file(file, &config->hosts[i]);
            changed = true;
        }
    }
    return changed;
}

static bool is_free(const struct zone *zone, const uint8_t *name)
{
    if (!name_is_below(name, zone_origin(zone)))
        return false;
    struct zone_match match = zone_match(zone, name, TYPE_A);
    return match.kind == MATCH_NONE || match.kind == MATCH_WILDCARD ||
           (match.kind == MATCH_EXACT && !match.node->set_count);
}

void hosts_add_records(struct hosts *hosts, const struct config *config, const struct zone *zone,
                       struct changeset *changes)
{
    uint32_t now = (uint32_t)time(NULL);
    for (size_t i = 0; i < usable_count(hosts, config); i++) {
        const struct buffer *leases = &BUFFER_ITEMS(&hosts->files, struct hosts_file)[i].leases;
        for (size_t j = 0; name_equal(config->hosts[i].zone, zone_origin(zone)) &&
                           j < BUFFER_COUNT(leases, struct lease);
             j++) {
            const struct lease *lease = BUFFER_ITEMS(leases, struct lease) + j;
            if ((lease->expires && lease->expires <= now) || !is_free(zone, lease->name))
                continue;
            if (lease->expires && (!hosts->next_expiry || lease->expires < hosts->next_expiry))
                hosts->next_expiry = lease->expires;
            struct change *change = changeset_open(
                changes, NULL, lease->name, lease->address.size == 4 ? TYPE_A : TYPE_AAAA, 0);
            if (!change)
                return;
            change->ttl = HOST_TTL;
            if (!change->data.size)
                changeset_label(changes, change,
                                (struct set_label){config->hosts[i].path, LABEL_HOST}, lease->line);
            change_add(change, (struct rdata){lease->address.bytes, lease->address.size});
        }
    }
}
