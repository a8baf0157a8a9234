#include "upstream/response.h"

#include <string.h>

#include "dns/collect.h"

struct reading {
    const struct response *response;
    struct collector collector;
    struct entry_draft draft;
    struct chain *chain;
};

void chain_release(struct chain *chain)
{
    while (chain->count)
        entry_release(chain->entries[--chain->count]);
}

void chain_copy(struct chain *chain, const struct chain *from)
{
    for (; chain->count < from->count; chain->count++)
        chain->entries[chain->count] = entry_hold(from->entries[chain->count]);
}

static struct rrset copy_set(struct reading *reading, enum section section, const uint8_t *owner,
                             uint16_t type)
{
    struct rrset set = collect_rrset(&reading->collector, section, owner, type);
    entry_add(&reading->draft, section, owner, set);
    return set;
}

/* Copies a set into that section of the entry, and after it its signatures, which it returns. */
static struct rrset copy_signed(struct reading *reading, enum section from, enum section to,
                                const uint8_t *owner, uint16_t type)
{
    struct rrset set = collect_rrset(&reading->collector, from, owner, type);
    reading->draft.bytes.failed |= !set.size;
    entry_add(&reading->draft, to, owner, set);
    set = collect_signatures(&reading->collector, from, owner, type);
    entry_add(&reading->draft, to, owner, set);
    return set;
}

/* A reply that spans zones has the proofs of each, which only their signers tell apart. */
static size_t copy_proofs(struct reading *reading, const uint8_t *name, const uint8_t *zone)
{
    const struct message *reply = reading->response->reply;
    size_t count = 0;
    for (size_t i = 0, tried = 0;
         i < reply->count && count < LIMIT_PROOFS && tried < (size_t)4 * LIMIT_PROOFS; i++) {
        const struct record *record = &reply->records[i];
        if (!record_is(record, SECTION_AUTHORITY, TYPE_NSEC) &&
            !record_is(record, SECTION_AUTHORITY, TYPE_NSEC3))
            continue;
        tried++;
        struct rrset signatures =
            collect_signatures(&reading->collector, SECTION_AUTHORITY, record->owner, record->type);
        const uint8_t *signer = signatures.size ? rrsig_signer(rrset_first(signatures)) : NULL;
        if (!signer || !name_is_within(record->owner, reading->response->zone) ||
            !(zone ? name_equal(signer, zone) : name_is_within(name, signer)) ||
            message_find(reply, SECTION_AUTHORITY, record->owner, record->type) != record)
            continue;
        copy_signed(reading, SECTION_AUTHORITY, SECTION_AUTHORITY, record->owner, record->type);
        count++;
    }
    return count;
}

static void copy_answer(struct reading *reading, const uint8_t *owner, uint16_t type)
{
    struct rrset signatures = copy_signed(reading, SECTION_ANSWER, SECTION_ANSWER, owner, type);
    if (signatures.size &&
        rrsig_labels(rrset_first(signatures)) + name_is_wildcard(owner) < name_labels(owner)) {
        uint8_t signer[NAME_SIZE];
        name_copy(signer, rrsig_signer(rrset_first(signatures)));
        copy_proofs(reading, owner, signer);
    }
}

static struct cache_entry *finish_entry(struct reading *reading)
{
    reading->draft.bytes.failed |= collector_failed(&reading->collector);
    struct cache_entry *entry = entry_finish(&reading->draft, reading->response->now);
    if (entry)
        entry->security = (uint8_t)reading->response->security;
    return entry;
}

static const struct cache_entry *finish_link(struct reading *reading)
{
    struct cache_entry *entry = finish_entry(reading);
    if (entry)
        reading->chain->entries[reading->chain->count++] = entry;
    return entry;
}

/* The owner of a record of that type at or above the name and within the zone; or NULL. */
static const uint8_t *find_above(const struct response *response, enum section section,
                                 uint16_t type, const uint8_t *name)
{
    const uint8_t *found = NULL;
    for (size_t i = 0; i < response->reply->count; i++) {
        const struct record *record = &response->reply->records[i];
        if (record_is(record, section, type) && name_is_within(name, record->owner) &&
            name_is_within(record->owner, response->zone) &&
            (!found || name_is_below(record->owner, found)))
            found = record->owner;
    }
    return found;
}

/* The alias is made here, from the DNAME; the server's own is not needed and not trusted. */
static const struct cache_entry *read_dname(struct reading *reading, const uint8_t *name,
                                            const uint8_t *owner)
{
    struct rrset dname = collect_rrset(&reading->collector, SECTION_ANSWER, owner, TYPE_DNAME);
    if (!dname.size)
        return NULL;
    uint8_t alias[2 + NAME_SIZE];
    size_t size =
        name_join(alias + 2, name, name_length(name) - name_length(owner), rrset_first(dname).data);
    store_u16(alias, (uint16_t)size);
    entry_begin(&reading->draft, size ? ENTRY_ALIAS : ENTRY_YXDOMAIN, name,
                size ? TYPE_CNAME : reading->response->type);
    copy_answer(reading, owner, TYPE_DNAME);
    if (size)
        entry_add(&reading->draft, SECTION_ANSWER, name,
                  (struct rrset){alias, dname.ttl, (uint16_t)(size + 2), TYPE_CNAME});
    return finish_link(reading);
}

/* Reads what the answer section has for one name. NULL if it has nothing. */
static const struct cache_entry *read_link(struct reading *reading, const uint8_t *name)
{
    const struct response *response = reading->response;
    const uint8_t *dname_owner =
        *name ? find_above(response, SECTION_ANSWER, TYPE_DNAME, name_parent(name)) : NULL;
    if (dname_owner)
        return read_dname(reading, name, dname_owner);
    const struct record *record =
        message_find(response->reply, SECTION_ANSWER, name, response->type);
    if (!record)
        record = message_find(response->reply, SECTION_ANSWER, name, TYPE_CNAME);
    if (!record)
        return NULL;
    bool is_alias = record->type == TYPE_CNAME;
    entry_begin(&reading->draft, is_alias ? ENTRY_ALIAS : ENTRY_DATA, name,
                is_alias ? TYPE_CNAME : response->type);
    /* For ANY this is one set of the server's, as RFC 8482 allows. */
    copy_answer(reading, name, record->type);
    return finish_link(reading);
}

/* With no SOA there is no TTL, and the denial is used once (RFC 2308, section 5). */
static void read_denial(struct reading *reading, const uint8_t *name, const uint8_t *apex)
{
    const struct response *response = reading->response;
    entry_begin(&reading->draft,
                response->reply->rcode == RCODE_NXDOMAIN ? ENTRY_NXDOMAIN : ENTRY_NODATA, name,
                response->type);
    struct rrset soa = apex ? collect_rrset(&reading->collector, SECTION_AUTHORITY, apex, TYPE_SOA)
                            : (struct rrset){0};
    reading->draft.ttl = soa.size ? MIN_OF(reading->draft.ttl, soa_minimum(rrset_first(soa))) : 0;
    if (soa.size)
        copy_signed(reading, SECTION_AUTHORITY, SECTION_AUTHORITY, apex, TYPE_SOA);
    copy_proofs(reading, name, apex);
    finish_link(reading);
}

static void read_chain(struct reading *reading)
{
    const struct response *response = reading->response;
    const uint8_t *name = response->name;
    while (reading->chain->count <= LIMIT_CNAME_LINKS) {
        const struct cache_entry *link = read_link(reading, name);
        if (!link) {
            const uint8_t *apex = find_above(response, SECTION_AUTHORITY, TYPE_SOA, name);
            if (apex && !message_find(response->reply, SECTION_ANSWER, name, response->type))
                read_denial(reading, name, apex);
            return;
        }
        if (link->kind != ENTRY_ALIAS || response->type == TYPE_CNAME || response->type == TYPE_ANY)
            return;
        name = entry_target(link);
        if (!name_is_within(name, response->zone) ||
            !response->is_authority_for(response->context, name, response->type))
            return;
    }
}

/* Glue is believed only from within the zone of the server that gave it. */
static struct cache_entry *read_servers(struct reading *reading, enum entry_kind kind,
                                        enum section section, const uint8_t *owner)
{
    const struct response *response = reading->response;
    entry_begin(&reading->draft, kind, owner, TYPE_NS);
    /* No zone outlives the delegation above it, or a revoked one could renew itself for ever. */
    reading->draft.ttl = MIN_OF(reading->draft.ttl, response->zone_ttl);
    copy_set(reading, section, owner, TYPE_NS);
    size_t with_glue = 0;
    for (size_t i = 0; i < response->reply->count && with_glue < LIMIT_CUT_NAMES; i++) {
        const struct record *record = &response->reply->records[i];
        if (!record_is(record, SECTION_ADDITIONAL, TYPE_A) &&
            !record_is(record, SECTION_ADDITIONAL, TYPE_AAAA))
            continue;
        if (!name_is_within(record->owner, response->zone) ||
            !message_names_server(response->reply, section, owner, record->owner) ||
            message_find(response->reply, SECTION_ADDITIONAL, record->owner, record->type) !=
                record)
            continue;
        copy_set(reading, SECTION_ADDITIONAL, record->owner, record->type);
        with_glue += record->type == TYPE_A ||
                     !message_find(response->reply, SECTION_ADDITIONAL, record->owner, TYPE_A);
    }
    return finish_entry(reading);
}

/* Some load balancers give their A record whatever is asked, which is NODATA (RFC 2308, 2.2). */
static bool answers_only_other_types(const struct response *response)
{
    for (size_t i = 0; i < response->reply->count; i++) {
        const struct record *record = &response->reply->records[i];
        if (record->section == SECTION_ANSWER &&
            (record->type == response->type || record->type == TYPE_CNAME ||
             response->type == TYPE_ANY || !name_equal(record->owner, response->name)))
            return false;
    }
    return true;
}

static enum response_type read_no_answer(struct reading *reading)
{
    const struct response *response = reading->response;
    const struct message *reply = response->reply;
    const uint8_t *cut = find_above(response, SECTION_AUTHORITY, TYPE_NS, response->name);
    if (reply->rcode == RCODE_YXDOMAIN)
        return RESPONSE_LAME;
    if (reply->rcode == RCODE_NOERROR && cut && name_is_below(cut, response->zone) &&
        !(response->type == TYPE_DS && name_equal(cut, response->name))) {
        reading->chain->entries[0] =
            read_servers(reading, ENTRY_DELEGATION, SECTION_AUTHORITY, cut);
        reading->chain->count = reading->chain->entries[0] != NULL;
        return RESPONSE_REFERRAL;
    }
    bool authoritative = reply->header.flags & FLAG_AA;
    bool refers = message_find(reply, SECTION_AUTHORITY, NULL, TYPE_NS) && !(authoritative && cut);
    if (reply->rcode == RCODE_NOERROR && (refers || !answers_only_other_types(response)))
        return RESPONSE_LAME;
    read_denial(reading, response->name, NULL);
    return authoritative ? RESPONSE_ANSWER : RESPONSE_EMPTY;
}

enum response_type response_classify(const struct response *response, struct chain *chain)
{
    struct reading reading = {
        .response = response, .collector.message = response->reply, .chain = chain};
    chain->count = 0;
    read_chain(&reading);
    enum response_type kind = chain->count ? RESPONSE_ANSWER : read_no_answer(&reading);
    collector_free(&reading.collector);
    return chain->count ? kind : RESPONSE_LAME;
}

struct cache_entry *response_referred_ds(const struct response *response, const uint8_t *cut)
{
    struct reading reading = {.response = response, .collector.message = response->reply};
    entry_begin(&reading.draft, ENTRY_REFERRED_DS, cut, TYPE_DS);
    bool says_something =
        message_find(response->reply, SECTION_AUTHORITY, cut, TYPE_DS)
            ? copy_signed(&reading, SECTION_AUTHORITY, SECTION_ANSWER, cut, TYPE_DS).size
            : copy_proofs(&reading, name_parent(cut), NULL);
    reading.draft.bytes.failed |= !says_something;
    struct cache_entry *entry = finish_entry(&reading);
    collector_free(&reading.collector);
    return entry;
}

struct cache_entry *response_child_ns(const struct response *response, enum entry_kind kind)
{
    const struct record *record =
        message_find(response->reply, SECTION_ANSWER, response->zone, TYPE_NS);
    if (!record)
        record = message_find(response->reply, SECTION_AUTHORITY, response->zone, TYPE_NS);
    if (!record)
        return NULL;
    struct reading reading = {.response = response, .collector.message = response->reply};
    struct cache_entry *entry = read_servers(&reading, kind, record->section, response->zone);
    collector_free(&reading.collector);
    return entry;
}
