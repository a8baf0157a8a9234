#include "snapshot/prefixes.h"

#include <net/if.h>

#include "net/links.h"

static bool update(struct interface_prefix *known, bool is_new)
{
    struct address prefix;
    if (!links_find_prefix(known->interface, &prefix) ||
        (!is_new && address_equal(&prefix, &known->prefix)))
        return false;
    known->prefix = prefix;
    if (prefix.size)
        log_info("%s has the prefix %s/64", known->interface, address_host_text(&prefix).text);
    else
        log_warning("%s %s, so the addresses that need its prefix are left out", known->interface,
                    if_nametoindex(known->interface) ? "has no global IPv6 address"
                                                     : "is no interface of this machine");
    return true;
}

bool prefixes_poll(struct buffer *prefixes)
{
    bool has_changed = false;
    for (size_t i = 0; i < BUFFER_COUNT(prefixes, struct interface_prefix); i++)
        has_changed |= update(BUFFER_ITEMS(prefixes, struct interface_prefix) + i, false);
    return has_changed;
}

static struct address find(struct buffer *prefixes, const char *interface)
{
    struct interface_prefix added = {0};
    for (size_t i = 0; i < BUFFER_COUNT(prefixes, struct interface_prefix); i++)
        if (!strcmp(BUFFER_ITEMS(prefixes, struct interface_prefix)[i].interface, interface))
            return BUFFER_ITEMS(prefixes, struct interface_prefix)[i].prefix;
    text_to_string(text_of(interface), added.interface, sizeof added.interface);
    update(&added, true);
    buffer_add(prefixes, &added, sizeof added);
    return added.prefix;
}

/* `::` and the addresses that stand for IPv4 ones mean what they always do. */
static bool needs_prefix(struct rdata rdata)
{
    static const uint8_t zeros[16];
    return !memcmp(rdata.data, zeros, 8) && memcmp(rdata.data, zeros, 16) != 0 &&
           load_u32(rdata.data + 8) != 0xffff;
}

static bool any_needs_prefix(struct rrset set)
{
    for (struct rdata rdata; set.type == TYPE_AAAA && rrset_next(&set, &rdata);)
        if (needs_prefix(rdata))
            return true;
    return false;
}

void prefixes_open_changes(const struct zone *zone, struct changeset *changes)
{
    for (const struct zone_node *node = NULL; (node = zone_next_node(zone, node));) {
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
            struct change *change = any_needs_prefix(walk.set)
                                        ? changeset_open(changes, zone, node->name, TYPE_AAAA, 0)
                                        : NULL;
            if (change && set_is_written(walk.header))
                changeset_label(changes, change, zone_label(zone, walk.header), walk.header->line);
        }
    }
}

void prefixes_apply(struct buffer *prefixes, const char *interface, struct changeset *changes)
{
    struct address prefix = find(prefixes, interface);
    changes->failed |= prefixes->failed;
    for (size_t i = 0; i < changeset_count(changes); i++) {
        struct change *change = changeset_at(changes, i);
        struct rrset set = change_rrset(change);
        struct buffer written = change->data;
        if (written.failed || !any_needs_prefix(set))
            continue;
        change->data = (struct buffer){0};
        for (struct rdata rdata; rrset_next(&set, &rdata);) {
            memcpy(prefix.bytes + 8, rdata.data + 8, 8);
            if (prefix.size || !needs_prefix(rdata))
                change_add(change, needs_prefix(rdata) ? (struct rdata){prefix.bytes, 16} : rdata);
        }
        if (change->label.kind == LABEL_FILE)
            change->label.kind = LABEL_PREFIX;
        buffer_free(&written);
    }
}
