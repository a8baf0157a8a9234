#include "sign/review.h"

#include "dns/protocol.h"
#include "presentation/name_text.h"

const char *review_obstacle(const struct zone *zone)
{
    return zone->options.overlay ? "an overlay cannot be signed, as it is not the whole zone"
           : zone->denials.size
               ? "its file is signed already; give 'sign' the file with no signatures"
               : NULL;
}

/* Such a target is signed as it is written (RFC 6840, 5.1), but NSD 4.6 stores it in lower case. */
static bool has_capital_target(struct rrset set)
{
    for (struct rdata rdata;
         (set.type == TYPE_SVCB || set.type == TYPE_HTTPS) && rrset_next(&set, &rdata);) {
        uint8_t lower[NAME_SIZE];
        if (memcmp(lower, rdata.data + 2, name_copy_lower(lower, rdata.data + 2)) != 0)
            return true;
    }
    return false;
}

void review_for_signing(const struct zone *zone, const char *path, struct diagnostics *list)
{
    struct position file = {.source = &(struct source){.path = path}};
    const char *obstacle = review_obstacle(zone);
    if (obstacle) {
        diagnose_error(list, file, "%s", obstacle);
        return;
    }
    for (const struct zone_node *node = NULL; (node = zone_next_node(zone, node));) {
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
            if (!has_capital_target(walk.set))
                continue;
            diagnose_warning(list, file,
                             "the %s target of %s has a capital letter, so its signature would not "
                             "hold on an NSD secondary",
                             rrtype_text(walk.set.type).text, name_display(node->name).text);
            diagnose_fix(list, "write the target in lower case");
        }
    }
}
