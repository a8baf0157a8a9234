#include "answer/answer.h"

#include "answer/address_filter.h"
#include "dnssec/time_server.h"
#include "presentation/mnemonic.h"
#include "presentation/name_text.h"

/* In the last tenth of its life, an entry that is used gets asked for again. */
enum { REFRESH_SHARE = 10, REFRESH_MIN_TTL = 5 };

struct answer_state {
    struct query_context *context;
    const struct snapshot *snapshot; /* as this client sees it */
    struct reply *reply;
    struct auth_question link;
    bool allowed, recurse;
    enum recursion recursion;
    bool went_outside, missed, takes_unchecked;
    bool may_block;
    bool filters_private, filters_aaaa; /* see address_filter.h */
    bool has_met_outside_name;
    uint32_t longest_ttl; /* so that no client keeps an answer into a time of blocking */
    bool secure;          /* every link so far has been validated */
    size_t length;
    const uint8_t *visited[LIMIT_CNAME_LINKS + 1];
    uint8_t name[NAME_SIZE];
};

/* The name in the question, as the client spelled it. */
static const uint8_t *first_name(const struct answer_state *state)
{
    return state->length ? state->visited[0] : state->link.owner;
}

static bool is_for_validators(const struct entry_walk *walk)
{
    uint16_t type = walk->set.type;
    return walk->section == SECTION_AUTHORITY
               ? type != TYPE_SOA
               : type == TYPE_RRSIG && walk->entry->type != TYPE_RRSIG;
}

static const uint8_t *add_entry(struct answer_state *state, const struct cache_entry *entry,
                                uint32_t ttl)
{
    struct reply *reply = state->reply;
    if (entry_is_early(entry) && is_time_server(first_name(state))) {
        reply->error = EDE_SIGNATURE_NOT_YET_VALID;
        reply->error_text = "the signatures are not valid yet, which is let pass for a time "
                            "server, as the clock may be slow";
    } else if (entry->kind == ENTRY_FAILURE ||
               (entry->security == SECURITY_BOGUS && !state->takes_unchecked)) {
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
        walk.set.ttl = MIN_OF(ttl, state->longest_ttl);
        /* Links may share a DNAME or a proof. */
        if ((!state->link.dnssec_ok && is_for_validators(&walk)) ||
            (state->length && !is_own && walk.set.type != TYPE_SOA &&
             reply_has(reply, walk.owner, walk.set)))
            continue;
        reply_add(reply, walk.section, is_own ? state->link.owner : walk.owner, walk.set);
    }
    reply->rcode = entry_rcode(entry);
    return entry->kind == ENTRY_ALIAS && state->link.type != TYPE_CNAME &&
                   state->link.type != TYPE_ANY
               ? entry_target(entry)
               : NULL;
}

static void note_source(struct answer_state *state, enum answer_source source,
                        const struct local *local, const struct cache_entry *entry)
{
    struct query_context *context = state->context;
    context->source = MAX_OF(context->source, source);
    state->secure &= entry ? entry->security == SECURITY_SECURE && source != SOURCE_STALE
                           : source == SOURCE_NONE;
    if (context->on_link)
        context->on_link(context, &(struct link_origin){state->name, state->link.type, source,
                                                        local, entry, NULL});
}

static const uint8_t *add_resolved(struct answer_state *state, size_t link)
{
    const struct query_context *context = state->context;
    const struct cache_entry *entry = lookup_chain(context->lookup)->entries[link];
    bool stale = lookup_link_is_stale(context->lookup, link);
    note_source(state, stale ? SOURCE_STALE : SOURCE_UPSTREAM, NULL, entry);
    if (stale) {
        state->reply->error = entry->kind == ENTRY_NXDOMAIN ? EDE_STALE_NXDOMAIN : EDE_STALE_ANSWER;
        state->reply->error_text =
            "the upstream did not answer in time, so this answer is past its TTL";
    }
    return add_entry(state, entry,
                     stale ? LIMIT_STALE_TTL : entry_ttl_left(entry, context->now / 1000000));
}

/* Once in each round, so that a fetch that fails is tried again, but not for every query. */
static void ask_for_refresh(const struct answer_state *state, struct cache_entry *entry,
                            uint64_t now)
{
    struct query_context *context = state->context;
    uint8_t round = (uint8_t)(now / (LIMIT_FAILURE_TTL * UINT64_C(1000)) % UINT8_MAX + 1);
    if (state->recurse && context->expiring_count < COUNT_OF(context->expiring) &&
        entry->refresh_round != round && atomic_exchange(&entry->refresh_round, round) != round)
        context->expiring[context->expiring_count++] = entry;
}

static const uint8_t *add_cached(struct answer_state *state, struct cache_entry *entry,
                                 uint64_t now)
{
    cache_touch(entry, state->context->now);
    note_source(state, SOURCE_CACHE, NULL, entry);
    if ((entry_expiry(entry) - now) * REFRESH_SHARE <= entry->ttl * UINT64_C(1000) &&
        entry->ttl >= REFRESH_MIN_TTL)
        ask_for_refresh(state, entry, now);
    return add_entry(state, entry, entry_ttl_left(entry, now));
}

static struct cache_entry *find_expired(const struct answer_state *state, uint64_t now)
{
    const struct config *config = state->snapshot->config;
    if (!config->cache_is_optimistic || !state->recurse)
        return NULL;
    uint64_t window = config_stale_seconds(config) * UINT64_C(1000);
    struct cache_entry *entry =
        cache_find_answer(state->context->cache, state->name, state->link.type,
                          now - MIN_OF(window, now), state->takes_unchecked);
    return entry && entry->security != SECURITY_BOGUS ? entry : NULL;
}

static const uint8_t *add_expired(struct answer_state *state, struct cache_entry *entry,
                                  uint64_t now)
{
    cache_touch(entry, state->context->now);
    note_source(state, SOURCE_STALE, NULL, entry);
    ask_for_refresh(state, entry, now);
    state->reply->error = entry->kind == ENTRY_NXDOMAIN ? EDE_STALE_NXDOMAIN : EDE_STALE_ANSWER;
    state->reply->error_text = "this answer is past its TTL, and is being fetched again";
    return add_entry(state, entry, MIN_OF(entry->ttl, (uint32_t)LIMIT_OPTIMISTIC_TTL));
}

static void refuse_outside_name(const struct answer_state *state)
{
    if (state->allowed)
        reply_fail(state->reply, RCODE_REFUSED, EDE_NOT_AUTHORITATIVE,
                   "the name is in no local zone, and the query does not ask for recursion");
    else if (state->context->snapshot->config->resolver_enabled)
        reply_fail(state->reply, RCODE_REFUSED, EDE_PROHIBITED,
                   "the name is in no local zone, and this client is not in resolver.allow");
    else
        reply_fail(state->reply, RCODE_REFUSED, EDE_NOT_AUTHORITATIVE,
                   "the name is in no local zone, and the resolver is turned off");
}

static const struct allowance *find_allowance(const struct answer_state *state)
{
    const struct query_context *context = state->context;
    const struct replica *replica = context->snapshot->replica;
    const struct allowance *own = allowances_find(context->allowances, state->name, context->date);
    return own || !replica ? own : allowances_find(replica->allowances, state->name, context->date);
}

static void find_block(const struct answer_state *state, struct block_match *match)
{
    const struct query_context *context = state->context;
    const struct snapshot *seen = state->snapshot;
    const struct allowance *allowance = find_allowance(state);

    if (allowance)
        *match = (struct block_match){.result = BLOCK_ALLOWED,
                                      .cause = BY_ALLOWANCE,
                                      .name = allowance->name,
                                      .wait = allowance->until - context->date};
    else
        block_find(
            &(struct block_scope){&seen->config->block, seen->lists,
                                  seen->view ? &seen->view->block : NULL, context->second_of_week},
            &(struct block_query){
                state->name, state->length && state->went_outside ? TYPE_CNAME : state->link.type,
                &context->client},
            match);
}

/* A name that is allowed stays so, wherever its aliases lead. A pause leaves `bypass` in force, as
 * a browser that has once gone its own way does not come back. */
static bool is_blocked(struct answer_state *state)
{
    struct query_context *context = state->context;
    struct block_match match;
    find_block(state, &match);
    if (match.result == BLOCK_UNLISTED)
        return false;
    if (context->on_link)
        context->on_link(context, &(struct link_origin){.name = state->name, .block = &match});
    state->may_block = match.result != BLOCK_ALLOWED;
    uint32_t wait = match.result == BLOCK_BLOCKED && match.cause != BY_BYPASS
                        ? MAX_OF(match.wait, context->paused_seconds)
                        : match.wait;
    if (wait)
        state->longest_ttl = MIN_OF(state->longest_ttl, wait);
    if (wait || match.result != BLOCK_BLOCKED)
        return false;
    context->source = SOURCE_BLOCKED;
    context->block = match;
    state->secure = false;
    block_answer(&state->snapshot->config->block, &match, first_name(state), &state->link,
                 state->reply);
    return true;
}

/* The first outside name decides about private addresses, or an alias to a local name would get
 * round it. IPv6 addresses go by their own name. */
static void choose_filters(struct answer_state *state, const struct local *local)
{
    const struct config *config = state->snapshot->config;
    bool is_outside = local->locality == LOCAL_NONE &&
                      !settings_find_domain(&config->resolver, state->name, state->link.type);
    state->filters_aaaa = is_outside && config->addresses.hides_aaaa;
    if (is_outside && !state->has_met_outside_name)
        state->filters_private =
            address_filter_covers(&config->addresses, state->name) && !find_allowance(state);
    state->has_met_outside_name |= is_outside;
}

static const uint8_t *follow_outside(struct answer_state *state)
{
    struct query_context *context = state->context;
    /* Without recursion, a zone's alias is left for the client to follow. */
    if (!state->recurse && state->length && !state->went_outside)
        return NULL;
    state->went_outside = true;
    const struct chain *resolved = context->lookup ? lookup_chain(context->lookup) : NULL;
    for (size_t i = 0; resolved && i < resolved->count; i++)
        if (name_equal(entry_name(resolved->entries[i]), state->name))
            return add_resolved(state, i);
    uint64_t now = context->now / 1000000;
    struct cache_entry *entry =
        state->allowed ? cache_find_answer(context->cache, state->name, state->link.type, now,
                                           state->takes_unchecked)
                       : NULL;
    if (entry)
        return add_cached(state, entry, now);
    if ((entry = find_expired(state, now)))
        return add_expired(state, entry, now);
    state->missed = state->recurse;
    if (!state->recurse && !state->length)
        refuse_outside_name(state);
    return NULL;
}

static const uint8_t *answer_link(struct answer_state *state, const struct local *local)
{
    if (local->locality == LOCAL_NONE && state->may_block &&
        (state->recurse || !state->length || state->went_outside) && is_blocked(state))
        return NULL;
    if (local->locality == LOCAL_DELEGATED && state->recurse)
        note_source(state, SOURCE_NONE, local, NULL);
    if (local->locality == LOCAL_NONE || (local->locality == LOCAL_DELEGATED && state->recurse))
        return follow_outside(state);
    if (!state->length && local->locality != LOCAL_DELEGATED)
        state->reply->flags |= FLAG_AA;
    note_source(state, SOURCE_ZONE, local, NULL);
    return local_answer(state->snapshot, local, &state->link, state->reply);
}

static const uint8_t *follow_link(struct answer_state *state)
{
    struct local local;
    local_find(state->snapshot, state->name, state->link.type, state->recursion, &local);
    const struct address_policy *policy = &state->snapshot->config->addresses;
    if (policy->stops_rebinding || policy->hides_aaaa)
        choose_filters(state, &local);
    const uint8_t *target = answer_link(state, &local);
    /* NXDOMAIN would also deny the name's local records, and the names below it (RFC 8020). */
    if (local.found.name_exists && state->reply->rcode == RCODE_NXDOMAIN) {
        state->reply->rcode = RCODE_NOERROR;
        state->secure = false;
    }
    return target;
}

/* A zone's own loop is given as it stands, as other authoritative servers give it. */
static bool may_go_on(struct answer_state *state, const uint8_t *target)
{
    state->visited[state->length++] = state->link.owner;
    for (size_t i = 0; i < state->length; i++) {
        if (!name_equal(state->visited[i], target))
            continue;
        if (state->went_outside)
            reply_fail(state->reply, RCODE_SERVFAIL, EDE_OTHER, "the aliases lead in a circle");
        return false;
    }
    if (state->length <= LIMIT_CNAME_LINKS)
        return true;
    if (state->recurse)
        reply_fail(state->reply, RCODE_SERVFAIL, EDE_OTHER, "more than 16 aliases in a row");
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

static bool may_recurse(const struct query_context *context)
{
    const struct config *config = context->snapshot->config;
    return config->resolver_enabled &&
           (!context->client.size ||
            access_allows(&config->allow, context->links, &context->client));
}

static bool has_rules(const struct snapshot *seen)
{
    return (!seen->view || seen->view->blocks) &&
           (block_rules_may_block(&seen->config->block.main) ||
            (seen->view && block_rules_may_block(&seen->view->block)));
}

static void filter_addresses(struct answer_state *state, size_t first_item)
{
    enum filtered filtered =
        address_filter_apply(state->reply, first_item, state->filters_private, state->filters_aaaa);
    state->secure &= filtered == FILTERED_NOTHING;
    if (filtered == FILTERED_PRIVATE) {
        state->context->source = SOURCE_BLOCKED;
        state->context->block =
            (struct block_match){.result = BLOCK_BLOCKED, .cause = BY_REBINDING};
    }
}

bool answer_question(struct query_context *context, const struct query *query,
                     const struct question *question, struct reply *reply)
{
    struct answer_state state; /* not zeroed: its arrays are filled as it goes */
    state.context = context;
    state.reply = reply;
    state.link =
        (struct auth_question){state.name, question->name, question->type, query->edns.dnssec_ok};
    state.allowed = may_recurse(context);
    state.snapshot = context->seen;
    state.may_block = state.allowed && has_rules(state.snapshot);
    state.filters_private = state.filters_aaaa = state.has_met_outside_name = false;
    state.longest_ttl = UINT32_MAX;
    state.recurse = state.allowed && query->header.flags & FLAG_RD;
    state.recursion = state.recurse                   ? RECURSION_DESIRED
                      : state.allowed                 ? RECURSION_NOT_DESIRED
                      : query->header.flags & FLAG_RD ? RECURSION_DENIED
                                                      : RECURSION_UNAVAILABLE;
    state.went_outside = state.missed = false;
    state.length = 0;
    state.takes_unchecked = query->header.flags & FLAG_CD;
    state.secure = query->edns.dnssec_ok || query->header.flags & FLAG_AD;
    if (state.allowed)
        reply->flags |= FLAG_RA;
    if (!is_served(question, reply))
        return true;
    size_t first_item = reply->count;
    for (;;) {
        name_copy_lower(state.name, state.link.owner);
        const uint8_t *target = follow_link(&state);
        if (!target || !may_go_on(&state, target))
            break;
        state.link.owner = target;
    }
    if ((state.filters_private || state.filters_aaaa) && context->source != SOURCE_BLOCKED)
        filter_addresses(&state, first_item);
    if (state.secure && state.went_outside && reply->count && reply->rcode != RCODE_SERVFAIL)
        reply->flags |= FLAG_AD;
    if (state.missed)
        name_copy(context->missing, state.name);
    return !state.missed;
}

bool answer_query(struct query_context *context, struct query *query, struct reply *reply)
{
    size_t questions = query->header.counts[SECTION_QUESTION];
    reply_reset(reply);
    context->source = SOURCE_NONE;
    context->expiring_count = 0;
    if (query_is_operation(query))
        return false;
    if (!query->rcode && questions == 1)
        return answer_question(context, query, &query->question, reply);
    if (!query->rcode && questions) {
        bool split = context->snapshot->config->split_questions;
        if (split && questions <= LIMIT_QUESTIONS)
            return false;
        query->rcode = RCODE_FORMERR;
        query->reason = split ? "more than 16 questions" : "a query may have only one question";
    }
    reply_fail(reply, query->rcode, query->rcode == RCODE_NOTIMP ? EDE_NOT_SUPPORTED : EDE_OTHER,
               query->reason);
    return true;
}
