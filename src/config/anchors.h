/* Trust anchors, kept as a zone for the root that has only DS and DNSKEY records. For use inside
 * config/. Each gives NULL after an error, which it reports. */
#pragma once

#include "input/diagnostics.h"
#include "zone/zone.h"

struct zone *anchors_from_file(const char *path, struct diagnostics *list);
/* IANA's, and the system's too where it has them. */
struct zone *anchors_of_root(struct diagnostics *list);
