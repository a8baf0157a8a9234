/* The interface of a source of names, such as a hosts file or a lease file. A source owns its
 * state, and is called on the writer thread. The table in hosts.c lists them. For use inside
 * snapshot/. */
#pragma once

#include "config/config.h"
#include "policy/leases.h"

struct host_source {
    /* The state of one entry of `hosts`, from one load of the config to the next. NULL when memory
     * runs out. */
    void *(*open)(const struct hosts_setting *setting);
    /* Called once after `open`, and then twice a second. If the source has changed, replaces
     * `leases`, an array of struct lease, and returns true. After a failure, it leaves the names
     * that were known, describes it and returns true; `failure` is empty while all is well. */
    bool (*poll)(void *state, const struct hosts_setting *setting, struct buffer *leases,
                 struct problem *failure);
    void (*close)(void *state);
};

extern const struct host_source hosts_file_source;
