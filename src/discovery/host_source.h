/* The interface of a source of names, such as a hosts file or a lease file. A source owns its
 * state, and is called on the writer thread. The table in snapshot/hosts.c lists them. */
#pragma once

#include "config/config.h"
#include "policy/leases.h"

struct host_names {
    struct buffer leases;   /* of struct lease */
    struct problem failure; /* empty while all is well */
    size_t skipped;
};

struct host_source {
    /* The state of one entry of `hosts`. NULL when memory runs out. */
    void *(*open)(const struct hosts_setting *setting, const char *state_folder);
    /* Called once after `open`, and then twice a second. If the source has changed, replaces the
     * leases and returns true. After a failure, it leaves the names that were known, describes it
     * and returns true. */
    bool (*poll)(void *state, const struct hosts_setting *setting, struct host_names *names);
    void (*close)(void *state);
    bool outlasts_reload; /* if its entry is unchanged; otherwise it is opened anew */
};

extern const struct host_source hosts_file_source, hosts_service_source;
