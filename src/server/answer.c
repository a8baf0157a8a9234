#include "server/answer.h"

#include "dns/mnemonic.h"
#include "dns/name_text.h"
#include "resolve/time_server.h"
#include "server/views.h"

/* In the last tenth of its life, an entry that is used gets asked for again. */
enum { REFRESH_SHARE = 10, REFRESH_MIN_TTL = 5 };

const char *const answer_source_names[] = {"none", "zone", "cache", "upstream", "stale", "blocked"};

struct chase {
    struct occasion *occasion;
    const struct snapshot *snapshot; /* as this client sees it */
    struct reply *reply;
    struct auth_question link;
    bool allowed, recurse;
    bool went_outside, missed, takes_unchecked;
    bool may_block;
    bool secure; /* every link so far */
    size_t length;
    const uint8_t *visited[LIMIT_CNAME_LINKS + 1];
    uint8_t name[NAME_SIZE];
};

/* As the client spelled it. */
static const uint8_t *first_name(const struct chase *chase)
{
    return chase->length ? chase->visited[0] : chase->link.owner;
}

static bool is_for_validators(const struct entry_walk *walk)
{
    uint16_t type = walk->set.type;
    return walk->section == SECTION_AUTHORITY
               ? type != TYPE_SOA
               : type == TYPE_RRSIG && walk->entry->type != TYPE_RRSIG;
}

static const uint8_t *add_entry(struct chase *chase, const struct cache_entry *entry, uint32_t ttl)
{
    struct reply *reply = chase->reply;
    if (entry_is_early(entry) && is_time_server(first_name(chase))) {
        reply->error = EDE_SIGNATURE_NOT_YET_VALID;
        reply->error_text = "the signatures are not valid yet, which is let pass for a time "
                            "server, as the clock may be slow";
    } else if (entry->kind == ENTRY_FAILURE ||
               (entry->security == SECURITY_BOGUS && !chase->takes_unchecked)) {
        enum extended_error error;
        const char *why = entry_failure(entry, &error);
        reply_fail(reply, RCODE_SERVFAIL, error, why);
        return NULL;
    }
    if (entry->security == SECURITY_UNDATED) {
        reply->error = EDE_OTHER;
        reply->error_text = "the clock is not set, so the time of the signatures was not checked";
    }
    for (struct entry_walk walk = {.entry = entry}; entry_walk_next(&walk);) {
        bool is_own = walk.owner == entry_name(entry);
        walk.set.ttl = ttl;
        /* Links may share a DNAME or a proof. */
        if ((!chase->link.dnssec_ok && is_for_validators(&walk)) ||
            (chase->length && !is_own && walk.set.type != TYPE_SOA &&
             reply_has(reply, walk.owner, walk.set)))
            continue;
        reply_add(reply, walk.section, is_own ? chase->link.owner : walk.owner, walk.set);
    }
    reply->rcode = entry_rcode(entry);
    return entry->kind == ENTRY_ALIAS && chase->link.type != TYPE_CNAME &&
                   chase->link.type != TYPE_ANY
               ? entry_target(entry)
               : NULL;
}

static void note_source(struct chase *chase, enum answer_source source, const struct local *local,
                        const struct cache_entry *entry)
{
    struct occasion *occasion = chase->occasion;
    occasion->source = MAX_OF(occasion->source, source);
    chase->secure &= entry ? entry->security == SECURITY_SECURE && source != SOURCE_STALE
                           : source == SOURCE_NONE;
    if (occasion->on_link)
        occasion->on_link(occasion, &(struct link_origin){chase->name, chase->link.type, source,
                                                          local, entry, NULL});
}

static const uint8_t *add_resolved(struct chase *chase, size_t link)
{
    const struct occasion *occasion = chase->occasion;
    const struct cache_entry *entry = lookup_chain(occasion->lookup)->entries[link];
    bool stale = lookup_link_is_stale(occasion->lookup, link);
    note_source(chase, stale ? SOURCE_STALE : SOURCE_UPSTREAM, NULL, entry);
    if (stale) {
        chase->reply->error = entry->kind == ENTRY_NXDOMAIN ? EDE_STALE_NXDOMAIN : EDE_STALE_ANSWER;
        chase->reply->error_text =
            "the upstream did not answer in time, so this answer is past its TTL";
    }
    return add_entry(chase, entry,
                     stale ? LIMIT_STALE_TTL : entry_ttl_left(entry, occasion->now / 1000000));
}

static const uint8_t *add_cached(struct chase *chase, struct cache_entry *entry, uint64_t now)
{
    struct occasion *occasion = chase->occasion;
    cache_touch(entry, occasion->now);
    note_source(chase, SOURCE_CACHE, NULL, entry);
    if ((entry_expiry(entry) - now) * REFRESH_SHARE <= entry->ttl * UINT64_C(1000) &&
        entry->ttl >= REFRESH_MIN_TTL && chase->recurse && !occasion->expiring &&
        !atomic_exchange(&entry->refreshing, true))
        occasion->expiring = entry;
    return add_entry(chase, entry, entry_ttl_left(entry, now));
}

static void refuse_outside_name(const struct chase *chase)
{
    if (chase->allowed)
        reply_fail(chase->reply, RCODE_REFUSED, EDE_NOT_AUTHORITATIVE,
                   "the name is in no local zone, and the query does not ask for recursion");
    else if (chase->occasion->snapshot->config->resolver_enabled)
        reply_fail(chase->reply, RCODE_REFUSED, EDE_PROHIBITED,
                   "the name is in no local zone, and this client is not in resolver.allow");
    else
        reply_fail(chase->reply, RCODE_REFUSED, EDE_NOT_AUTHORITATIVE,
                   "the name is in no local zone, and the resolver is turned off");
}

/* A name that is allowed stays so, wherever its aliases lead. */
static bool is_blocked(struct chase *chase)
{
    struct occasion *occasion = chase->occasion;
    const struct block_settings *settings = &chase->snapshot->config->block;
    struct block_match match = block_find(settings, chase->snapshot->lists, chase->name);
    if (match.verdict != BLOCK_UNLISTED && occasion->on_link)
        occasion->on_link(occasion, &(struct link_origin){.name = chase->name, .block = &match});
    chase->may_block = match.verdict != BLOCK_ALLOWED;
    if (match.verdict != BLOCK_BLOCKED || occasion->is_paused)
        return false;
    occasion->source = SOURCE_BLOCKED;
    chase->secure = false;
    block_answer(settings, first_name(chase), &chase->link, chase->reply);
    return true;
}

static const uint8_t *follow_outside(struct chase *chase)
{
    struct occasion *occasion = chase->occasion;
    /* Without recursion, a zone's alias is left for the client to follow. */
    if (!chase->recurse && chase->length && !chase->went_outside)
        return NULL;
    chase->went_outside = true;
    const struct chain *resolved = occasion->lookup ? lookup_chain(occasion->lookup) : NULL;
    for (size_t i = 0; resolved && i < resolved->count; i++)
        if (name_equal(entry_name(resolved->entries[i]), chase->name))
            return add_resolved(chase, i);
    uint64_t now = occasion->now / 1000000;
    struct cache_entry *entry =
        chase->allowed ? cache_find_answer(occasion->cache, chase->name, chase->link.type, now,
                                           chase->takes_unchecked)
                       : NULL;
    if (entry)
        return add_cached(chase, entry, now);
    chase->missed = chase->recurse;
    if (!chase->recurse && !chase->length)
        refuse_outside_name(chase);
    return NULL;
}

static const uint8_t *answer_link(struct chase *chase, const struct local *local)
{
    if (local->locality == LOCAL_NONE && chase->may_block &&
        (chase->recurse || !chase->length || chase->went_outside) && is_blocked(chase))
        return NULL;
    if (local->locality == LOCAL_DELEGATED && chase->recurse)
        note_source(chase, SOURCE_NONE, local, NULL);
    if (local->locality == LOCAL_NONE || (local->locality == LOCAL_DELEGATED && chase->recurse))
        return follow_outside(chase);
    if (!chase->length && local->locality != LOCAL_DELEGATED)
        chase->reply->flags |= FLAG_AA;
    note_source(chase, SOURCE_ZONE, local, NULL);
    return local_answer(chase->snapshot, local, &chase->link, chase->reply);
}

static const uint8_t *follow_link(struct chase *chase)
{
    struct local local;
    local_find(chase->snapshot, chase->name, chase->link.type,
               chase->recurse   ? RECURSION_DESIRED
               : chase->allowed ? RECURSION_NOT_DESIRED
                                : RECURSION_DENIED,
               &local);
    const uint8_t *target = answer_link(chase, &local);
    /* NXDOMAIN would also deny the name's local records, and the names below it (RFC 8020). */
    if (local.found.name_exists && chase->reply->rcode == RCODE_NXDOMAIN) {
        chase->reply->rcode = RCODE_NOERROR;
        chase->secure = false;
    }
    return target;
}

/* A zone's own loop is given as it stands, as other authoritative servers give it. */
static bool may_go_on(struct chase *chase, const uint8_t *target)
{
    chase->visited[chase->length++] = chase->link.owner;
    for (size_t i = 0; i < chase->length; i++) {
        if (!name_equal(chase->visited[i], target))
            continue;
        if (chase->went_outside)
            reply_fail(chase->reply, RCODE_SERVFAIL, EDE_OTHER, "the aliases lead in a circle");
        return false;
    }
    if (chase->length <= LIMIT_CNAME_LINKS)
        return true;
    if (chase->recurse)
        reply_fail(chase->reply, RCODE_SERVFAIL, EDE_OTHER, "more than 16 aliases in a row");
    return false;
}

static bool is_served(const struct question *question, struct reply *reply)
{
    uint16_t type = question->type;
    if (type == TYPE_OPT || type == TYPE_TSIG)
        reply_fail(reply, RCODE_FORMERR, EDE_OTHER, "that type cannot be asked for");
    else if (question->class != CLASS_IN && question->class != CLASS_ANY)
        reply_fail(reply, RCODE_REFUSED, EDE_NOT_SUPPORTED, "only class IN is served");
    else if (type == TYPE_AXFR || type == TYPE_IXFR)
        reply_fail(reply, RCODE_REFUSED, EDE_PROHIBITED, "zone transfers are not allowed");
    else if (type >= 128 && type < TYPE_ANY)
        reply_fail(reply, RCODE_NOTIMP, EDE_NOT_SUPPORTED,
                   "that kind of question is not supported");
    else
        return true;
    return false;
}

static bool may_recurse(const struct occasion *occasion)
{
    const struct config *config = occasion->snapshot->config;
    return config->resolver_enabled &&
           access_allows(&config->allow, occasion->links, &occasion->client);
}

bool answer_question(struct occasion *occasion, const struct query *query,
                     const struct question *question, struct reply *reply)
{
    struct chase chase; /* not zeroed: its arrays are filled as it goes */
    chase.occasion = occasion;
    chase.reply = reply;
    chase.link =
        (struct auth_question){chase.name, question->name, question->type, query->edns.dnssec_ok};
    chase.allowed = may_recurse(occasion);
    chase.snapshot = views_choose(occasion->snapshot, occasion->links, &occasion->client);
    chase.may_block = chase.allowed && chase.snapshot->config->block.list_count &&
                      (!chase.snapshot->view || chase.snapshot->view->blocks);
    chase.recurse = chase.allowed && query->header.flags & FLAG_RD;
    chase.went_outside = chase.missed = false;
    chase.length = 0;
    chase.takes_unchecked = query->header.flags & FLAG_CD;
    chase.secure = query->edns.dnssec_ok || query->header.flags & FLAG_AD;
    if (chase.allowed)
        reply->flags |= FLAG_RA;
    if (!is_served(question, reply))
        return true;
    for (;;) {
        name_copy_lower(chase.name, chase.link.owner);
        const uint8_t *target = follow_link(&chase);
        if (!target || !may_go_on(&chase, target))
            break;
        chase.link.owner = target;
    }
    if (chase.secure && chase.went_outside && reply->count && reply->rcode != RCODE_SERVFAIL)
        reply->flags |= FLAG_AD;
    if (chase.missed)
        name_copy(occasion->missing, chase.name);
    return !chase.missed;
}

bool answer_query(struct occasion *occasion, struct query *query, struct reply *reply)
{
    size_t questions = query->header.counts[SECTION_QUESTION];
    reply_reset(reply);
    occasion->source = SOURCE_NONE;
    occasion->expiring = NULL;
    if (query_is_operation(query))
        return false;
    if (!query->rcode && questions == 1)
        return answer_question(occasion, query, &query->question, reply);
    if (!query->rcode && questions) {
        bool split = occasion->snapshot->config->split_questions;
        if (split && questions <= LIMIT_QUESTIONS)
            return false;
        query->rcode = RCODE_FORMERR;
        query->reason = split ? "more than 16 questions" : "a query may have only one question";
    }
    reply_fail(reply, query->rcode, query->rcode == RCODE_NOTIMP ? EDE_NOT_SUPPORTED : EDE_OTHER,
               query->reason);
    return true;
}
