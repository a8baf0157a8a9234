/* The source of names that follows Docker or Traefik, and keeps their last names under `state`. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/hash.h"
#include "discovery/host_source.h"
#include "discovery/watch.h"

struct hosts_service {
    struct watch *watch;
    struct arena arena;
    const char *folder, *path;
    struct buffer saved; /* the file's content */
    bool has_been_polled, has_warned;
};

static void close_service(void *state)
{
    struct hosts_service *service = state;
    watch_stop(service->watch);
    arena_free(&service->arena);
    buffer_free(&service->saved);
    free(service);
}

static void *open_service(const struct hosts_setting *setting, const char *state_folder)
{
    struct hosts_service *service = calloc(1, sizeof *service);
    struct hash_key key = {{0, 0}};
    char name[32];
    if (!service)
        return NULL;
    key.words[0] = hash_keyed(&key, setting->zone, name_length(setting->zone));
    snprintf(name, sizeof name, "%016" PRIx64 ".hosts",
             hash_keyed(&key, setting->path, strlen(setting->path)));
    service->folder = arena_copy_text(&service->arena, state_folder, strlen(state_folder));
    service->path = path_join(&service->arena, state_folder, name);
    if (service->folder && service->path && (service->watch = watch_start(setting)))
        return service;
    close_service(service);
    return NULL;
}

static void take_names(const struct buffer *found, const struct hosts_setting *setting,
                       struct buffer *leases)
{
    buffer_free(leases);
    for (size_t i = 0; i < BUFFER_COUNT(found, struct lease); i++) {
        struct lease lease = BUFFER_ITEMS(found, struct lease)[i];
        if (!setting->address_count && !lease.is_proxied)
            buffer_add(leases, &lease, sizeof lease);
        lease.is_proxied = true;
        for (size_t j = 0; j < setting->address_count; j++) {
            lease.address = setting->addresses[j];
            buffer_add(leases, &lease, sizeof lease);
        }
    }
}

static void restore(struct hosts_service *service, const struct hosts_setting *setting,
                    struct buffer *leases)
{
    struct buffer found = {0};
    struct problem problem;
    if (!file_stamp(service->path).inode)
        return;
    if (file_read(service->path, &service->saved, &problem) &&
        found_read(cursor_over(service->saved.data, service->saved.size), setting->zone, &found,
                   &problem))
        take_names(&found, setting, leases);
    else
        log_warning("%s: %s; %s has no names until it answers", service->path, problem.what,
                    setting->path);
    buffer_free(&found);
}

static void save(struct hosts_service *service, const struct buffer *found)
{
    struct buffer file = {0};
    found_write(found, &file);
    errno = ENOMEM;
    bool is_saved =
        !file.failed &&
        ((service->saved.size == file.size &&
          !memcmp(buffer_text(&service->saved), file.data, file.size)) ||
         (file_make_folder(service->folder) && file_replace(service->path, file.data, file.size)));
    if (!is_saved && !service->has_warned)
        log_warning("cannot write %s: %s; a restart would not have these names at once",
                    service->path, strerror(errno));
    service->has_warned = !is_saved;
    buffer_free(is_saved ? &service->saved : &file);
    if (is_saved)
        service->saved = file;
}

static void report(const struct watch_news *news, const struct hosts_setting *setting,
                   const struct host_names *before)
{
    if (*news->failure.what)
        log_warning("%s: %s%s", setting->path, news->failure.what,
                    news->has_names ? "" : "; its last names stay");
    else if (*before->failure.what)
        log_info("%s is back", setting->path);
    if (news->has_names && news->found.skipped > before->skipped)
        log_warning("%s: %zu skipped; %s", setting->path, news->found.skipped,
                    news->found.first_skipped);
}

static bool poll_service(void *state, const struct hosts_setting *setting, struct host_names *names)
{
    struct hosts_service *service = state;
    struct watch_news news;
    bool is_first = !service->has_been_polled;
    service->has_been_polled = true;
    if (is_first)
        restore(service, setting, &names->leases);
    if (!watch_take(service->watch, &news))
        return is_first;
    report(&news, setting, names);
    names->failure = news.failure;
    if (news.has_names) {
        names->skipped = news.found.skipped;
        take_names(&news.found.leases, setting, &names->leases);
        save(service, &news.found.leases);
    }
    buffer_free(&news.found.leases);
    return true;
}

const struct host_source hosts_service_source = {open_service, poll_service, close_service, true};
