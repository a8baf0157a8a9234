/* Opens the further files of an octoDNS zone, which the draft then owns. It runs on the thread that
 * reads the zone. For use inside zonefile/. */
#pragma once

#include "yaml/value.h"
#include "zonefile/draft.h"

struct octodns_files {
    struct draft *draft;
    bool is_split;
    size_t included_bytes; /* a file counts each time */
};

/* A yaml_opener, whose context is a struct octodns_files. */
struct source *octodns_open_included(const struct yaml_value *path, struct diagnostics *list,
                                     void *context);
/* Opens the files of a split zone as the draft's next sources, and returns their number. */
size_t octodns_open_split(struct octodns_files *files);
