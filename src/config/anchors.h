/* Reads trust anchors into a zone for the root that has only DS and DNSKEY records, which the
 * config then holds. Each function runs on the thread that reads the config, and gives NULL after
 * an error, which it reports. For use inside config/. */
#pragma once

#include "input/diagnostics.h"
#include "zone/zone.h"

struct zone *anchors_from_file(const char *path, struct diagnostics *list);
/* IANA's, and the system's too where it has them. */
struct zone *anchors_of_root(struct diagnostics *list);
/* The records alone, with no directive. `path` is for messages. */
struct zone *anchors_from_text(const char *path, struct text text, struct diagnostics *list);
