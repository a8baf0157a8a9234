#include "answer/address_filter.h"

enum { KEY_MANDATORY = 0, KEY_IPV4HINT = 4, KEY_IPV6HINT = 6, NEGATIVE_TTL = 60 };

struct filter {
    bool drops_private, drops_ipv6;
    bool met_private;
};

bool address_filter_covers(const struct address_policy *policy, const uint8_t *name)
{
    for (size_t i = 0; i < policy->may_be_private_count; i++)
        if (name_is_within(name, policy->may_be_private[i]))
            return false;
    return policy->stops_rebinding;
}

/* 0.0.0.0 and :: lead to the client itself, and an IPv6 address may hold an IPv4 one. */
static bool leads_inside(const uint8_t *bytes, size_t size)
{
    static const uint8_t holders[][12] = {{[10] = 0xff, 0xff}, {0}, {0, 0x64, 0xff, 0x9b}};
    for (size_t i = 0; size == 16 && i < COUNT_OF(holders); i++) {
        if (!memcmp(bytes, holders[i], sizeof *holders)) {
            bytes += sizeof *holders;
            size = 4;
        }
    }
    struct address address = address_of(bytes, size, 0);
    return address_is_private(&address) || (size == 4 && !bytes[0]);
}

static bool drops_address(struct filter *filter, const uint8_t *bytes, size_t size)
{
    if (filter->drops_ipv6 && size == 16)
        return true;
    bool is_private = filter->drops_private && leads_inside(bytes, size);
    filter->met_private |= is_private;
    return is_private;
}

static bool drops_parameter(struct filter *filter, uint16_t key, const uint8_t *value, size_t size)
{
    size_t step = key == KEY_IPV4HINT ? 4 : 16;
    for (size_t at = 0; (key == KEY_IPV4HINT || key == KEY_IPV6HINT) && at + step <= size;
         at += step)
        if (drops_address(filter, value + at, step))
            return true;
    return false;
}

/* Copies the record without its unwanted hints, if `out` is given, and returns its new size. That
 * is 0 if it must go, as where it makes such a hint mandatory (RFC 9460, section 8). */
static size_t copy_service(struct filter *filter, struct rdata rdata, uint8_t *out)
{
    size_t size = 2 + name_length(rdata.data + 2);
    struct cursor rest = cursor_over(rdata.data + size, rdata.size - size);
    struct rdata mandatory = {0};
    if (out)
        memcpy(out, rdata.data, size);
    while (cursor_left(&rest)) {
        uint16_t key = cursor_u16(&rest);
        uint16_t length = cursor_u16(&rest);
        const uint8_t *value = cursor_take(&rest, length);
        if (!value)
            return 0;
        if (key == KEY_MANDATORY)
            mandatory = (struct rdata){value, length};
        if (!drops_parameter(filter, key, value, length)) {
            if (out)
                memcpy(out + size, value - 4, length + 4U);
            size += length + 4U;
            continue;
        }
        for (size_t at = 0; at + 2 <= mandatory.size; at += 2)
            if (load_u16(mandatory.data + at) == key)
                return 0;
    }
    return size;
}

/* The same for a whole set. */
static size_t copy_set(struct filter *filter, struct rrset set, uint8_t *out)
{
    size_t total = 0;
    bool is_address = set.type == TYPE_A || set.type == TYPE_AAAA;
    for (struct rdata rdata; rrset_next(&set, &rdata);) {
        size_t size = !is_address ? copy_service(filter, rdata, NULL)
                      : drops_address(filter, rdata.data, rdata.size) ? 0
                                                                      : rdata.size;
        if (size && out) {
            store_u16(out + total, (uint16_t)size);
            if (is_address)
                memcpy(out + total + 2, rdata.data, size);
            else
                copy_service(filter, rdata, out + total + 2);
        }
        total += size ? 2 + size : 0;
    }
    return total;
}

/* A set with no room for its copy goes whole. */
static bool filter_set(struct filter *filter, struct reply *reply, struct rrset *set)
{
    if (set->type != TYPE_A && set->type != TYPE_AAAA && set->type != TYPE_SVCB &&
        set->type != TYPE_HTTPS)
        return false;
    size_t size = copy_set(filter, *set, NULL);
    if (size == set->size)
        return false;
    uint8_t *room = reply_take_room(reply, size);
    set->size = room ? (uint16_t)copy_set(filter, *set, room) : 0;
    set->data = room;
    return true;
}

/* The signatures over a changed set go too. */
static void drop_emptied(struct reply *reply, size_t first, const struct reply_item *changed)
{
    size_t kept = first;
    for (size_t i = first; i < reply->count; i++) {
        struct rrset set = reply->items[i].set;
        if (set.size && !(set.type == TYPE_RRSIG && rrset_covered_type(set) == changed->set.type))
            reply->items[kept++] = reply->items[i];
    }
    reply->count = kept;
}

enum filtered address_filter_apply(struct reply *reply, size_t first, bool drops_private,
                                   bool drops_ipv6)
{
    struct filter filter = {drops_private, drops_ipv6, false};
    struct reply_item changed = {0};
    for (size_t i = first; i < reply->count; i++)
        if (filter_set(&filter, reply, &reply->items[i].set) &&
            (!changed.owner || reply->items[i].section == SECTION_ANSWER))
            changed = reply->items[i];
    if (!changed.owner)
        return FILTERED_NOTHING;
    drop_emptied(reply, first, &changed);
    if (!changed.set.size && changed.section == SECTION_ANSWER) {
        struct rrset soa = reply_make_soa(reply, changed.owner, NEGATIVE_TTL);
        soa.ttl = MIN_OF(soa.ttl, changed.set.ttl);
        reply_add(reply, SECTION_AUTHORITY, changed.owner, soa);
    }
    reply->error = EDE_BLOCKED;
    reply->error_text = filter.met_private ? "a private address is left out by resolver.rebinding; "
                                             "its 'allow' takes the names that may have one"
                                           : "IPv6 addresses are left out by resolver.aaaa";
    return filter.met_private ? FILTERED_PRIVATE : FILTERED_IPV6;
}
