#include "server/hosts.h"

#include <limits.h>
#include <stdio.h>
#include <time.h>

#include "base/limits.h"
#include "policy/leases.h"

enum { HOST_TTL = 60 };

struct hosts_file {
    uint64_t identity; /* of its path and its zone */
    struct file_stamp read, seen;
    bool has_unknown_lines;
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

static uint64_t identity_of(const struct hosts_setting *setting)
{
    return hash_more(hash_more(0, setting->path, strlen(setting->path)), setting->zone,
                     name_length(setting->zone));
}

/* After a reload that ran out of memory, the files may be those of another config. */
static struct hosts_file *find_file(const struct hosts *hosts, const struct hosts_setting *setting)
{
    for (size_t i = 0; i < BUFFER_COUNT(&hosts->files, struct hosts_file); i++)
        if (BUFFER_ITEMS(&hosts->files, struct hosts_file)[i].identity == identity_of(setting))
            return BUFFER_ITEMS(&hosts->files, struct hosts_file) + i;
    return NULL;
}

bool hosts_configure(struct hosts *hosts, const struct config *config)
{
    struct buffer files = {0};
    if (config->hosts_count &&
        !buffer_reserve(&files, config->hosts_count * sizeof(struct hosts_file)))
        return false;
    for (size_t i = 0; i < config->hosts_count; i++) {
        struct hosts_file file = {.identity = identity_of(&config->hosts[i])};
        struct hosts_file *before = find_file(hosts, &config->hosts[i]);
        if (before) {
            file.leases = before->leases;
            before->leases = (struct buffer){0};
        }
        read_file(&file, &config->hosts[i]);
        buffer_add(&files, &file, sizeof file);
    }
    hosts_free(hosts);
    hosts->files = files;
    return true;
}

void hosts_poll(struct hosts *hosts, const struct config *config)
{
    if (hosts->next_expiry && (uint32_t)time(NULL) >= hosts->next_expiry) {
        hosts->next_expiry = 0;
        hosts->version++;
    }
    for (size_t i = 0; i < config->hosts_count; i++) {
        struct hosts_file *file = find_file(hosts, &config->hosts[i]);
        if (!file)
            continue;
        struct file_stamp stamp = file_stamp(config->hosts[i].path);
        /* A DHCP server rewrites its file in place and never closes it; a busy one never rests. */
        bool has_settled = file_stamp_equal(&stamp, &file->seen) ||
                           (!file_stamp_equal(&file->seen, &file->read) && stamp.size);
        file->seen = stamp;
        if (has_settled && !file_stamp_equal(&stamp, &file->read)) {
            read_file(file, &config->hosts[i]);
            hosts->version++;
        }
    }
}

static bool is_free(const struct zone *zone, const uint8_t *name)
{
    if (!name_is_below(name, zone_origin(zone)))
        return false;
    struct zone_match match = zone_match(zone, name, TYPE_A);
    return match.kind == MATCH_NONE || match.kind == MATCH_WILDCARD ||
           (match.kind == MATCH_EXACT && !match.node->set_count);
}

static bool is_from_hosts_file(const struct changeset *changes, const uint8_t *name)
{
    const struct change *ipv4 = changeset_find(changes, name, TYPE_A, 0);
    const struct change *ipv6 = changeset_find(changes, name, TYPE_AAAA, 0);
    return (ipv4 && !ipv4->note) || (ipv6 && !ipv6->note);
}

/* A change's note says whether it is a device's. */
static void add_lease(struct changeset *changes, const struct lease *lease, const char *path)
{
    struct change *change = changeset_open(changes, NULL, lease->name,
                                           lease->address.size == 4 ? TYPE_A : TYPE_AAAA, 0);
    if (!change)
        return;
    change->ttl = HOST_TTL;
    change->note = lease->is_device;
    if (!change->data.size)
        changeset_label(changes, change, (struct set_label){path, LABEL_HOST}, lease->line);
    change_add(change, (struct rdata){lease->address.bytes, lease->address.size});
}

static void add_leases(struct hosts *hosts, const struct config *config, const struct zone *zone,
                       bool of_devices, struct changeset *changes)
{
    uint32_t now = (uint32_t)time(NULL);
    for (size_t i = 0; i < config->hosts_count; i++) {
        const struct hosts_file *file = name_equal(config->hosts[i].zone, zone_origin(zone))
                                            ? find_file(hosts, &config->hosts[i])
                                            : NULL;
        for (size_t j = 0; file && j < BUFFER_COUNT(&file->leases, struct lease); j++) {
            const struct lease *lease = BUFFER_ITEMS(&file->leases, struct lease) + j;
            if (lease->is_device != of_devices || (lease->expires && lease->expires <= now) ||
                !is_free(zone, lease->name) ||
                (of_devices && is_from_hosts_file(changes, lease->name)))
                continue;
            if (lease->expires && (!hosts->next_expiry || lease->expires < hosts->next_expiry))
                hosts->next_expiry = lease->expires;
            add_lease(changes, lease, config->hosts[i].path);
        }
    }
}

void hosts_add_records(struct hosts *hosts, const struct config *config, const struct zone *zone,
                       struct changeset *changes)
{
    add_leases(hosts, config, zone, false, changes);
    add_leases(hosts, config, zone, true, changes);
}
