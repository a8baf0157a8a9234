/* What a task does with each reply. */
#include "base/log.h"
#include "dns/mnemonic.h"
#include "dns/name_text.h"
#include "resolve/state.h"
#include "resolve/steps.h"
#include "resolve/validate.h"

enum { PLAIN_FOR_MS = 15 * 60 * 1000 };

/* A reply in hand. The exchange is a copy, as the real one is closed by now. */
struct arrival {
    struct task *task;
    struct candidate *from;
    struct exchange exchange;
    const struct message *reply;
};

static struct server_health *health_of_sender(const struct arrival *arrival)
{
    struct resolver *resolver = arrival->task->resolver;
    return health_of(&resolver->health, &arrival->from->address, resolver->now);
}

static void try_next(struct task *task)
{
    task->patience = 0;
    task_wake(task);
}

/* The same server is asked again at once, in another way. */
static void ask_again(const struct arrival *arrival)
{
    arrival->from->tries = 0;
    if (arrival->task->budget->queries && exchange_start(arrival->task, arrival->from))
        task_wake(arrival->task);
    else
        try_next(arrival->task);
}

static void doubt(const struct arrival *arrival)
{
    struct task *task = arrival->task;
    arrival->from->doubted = true;
    if (task->cut.kind == CUT_START) {
        descent_next_name(task, false);
    } else {
        health_note_lame(health_of_sender(arrival), task->cut.zone, task->resolver->now);
        try_next(task);
    }
}

static bool tells_of_filter(uint16_t extended_error)
{
    return extended_error >= EDE_BLOCKED && extended_error <= EDE_FILTERED;
}

/* A forwarder knows better than we do why it failed. */
static void blame_sender(const struct arrival *arrival, const char *what)
{
    uint16_t code = EDE_NO_REACHABLE_AUTHORITY;
    uint16_t its_code;
    struct text text;
    struct buffer quote = {0};
    if (arrival->exchange.recursion && edns_find_error(&arrival->reply->edns, &its_code, &text) &&
        (arrival->reply->rcode == RCODE_SERVFAIL || tells_of_filter(its_code))) {
        code = its_code;
        buffer_add_text(&quote, text.length ? ": " : "");
        for (size_t i = 0; i < text.length && i < REASON_SIZE; i++)
            buffer_add(&quote, text.data[i] >= ' ' && text.data[i] <= '~' ? &text.data[i] : "?", 1);
    }
    task_blame(arrival->task, (enum extended_error)code, "%s (for %s) answered %s%s",
               address_text(&arrival->from->address).text,
               name_display(arrival->task->cut.zone).text, what, buffer_text(&quote));
    buffer_free(&quote);
}

static void turn_away(const struct arrival *arrival, const char *what)
{
    struct task *task = arrival->task;
    blame_sender(arrival, what);
    task_tell(task, "  %s", task->reason);
    /* A recursive server may well refuse what does not ask for recursion. */
    bool may_recurse = task->cut.kind == CUT_START || arrival->reply->header.flags & FLAG_RA;
    if (may_recurse && !arrival->exchange.recursion && task->cut.kind != CUT_ROOT) {
        doubt(arrival);
        return;
    }
    /* A forwarder's SERVFAIL is about the name, not about the forwarder. */
    if (!arrival->from->recursive || arrival->reply->rcode != RCODE_SERVFAIL)
        health_note_lame(health_of_sender(arrival), task->cut.zone, task->resolver->now);
    arrival->from->unusable = true;
    arrival->from->objected = !task_asks_in_full(task);
    try_next(task);
}

static bool speaks_for(void *context, const uint8_t *name, uint16_t type)
{
    struct task *task = context;
    uint8_t lower[NAME_SIZE];
    name_copy_lower(lower, name);
    const struct domain *domain = settings_closest_domain(task->resolver->settings, lower);
    struct cache_entry *local = resolver_local(task->resolver, lower, type);
    bool elsewhere = (domain && !name_is_within(task->cut.zone, domain->name)) ||
                     (local && (local->kind != ENTRY_DELEGATION ||
                                !name_is_within(task->cut.zone, entry_name(local))));
    entry_release(local);
    return !elsewhere;
}

/* The root's list replaces the built-in one. Any other zone's is a last resort, which never
 * outlives the parent's. */
static void keep_own_servers(struct task *task, const struct hearing *hearing)
{
    bool priming = task->cut.kind == CUT_ROOT && !*task->name && task->type == TYPE_NS;
    if (!priming && task->cut.kind != CUT_DELEGATION)
        return;
    struct cache_entry *own =
        verdict_own_servers(hearing, priming ? ENTRY_DELEGATION : ENTRY_CHILD_NS);
    if (!own)
        return;
    const struct cache_entry *parents = task->cut.delegation;
    bool useful =
        priming ? entry_rrset(own, TYPE_A).size > 0
                : own->size != parents->size || memcmp(own->data, parents->data, own->size) != 0;
    if (useful)
        resolver_store(task->resolver, own, false);
    entry_release(own);
}

static void take_answer(const struct arrival *arrival, const struct hearing *hearing,
                        const struct chain *links)
{
    struct task *task = arrival->task;
    if (hearing->reply->header.flags & FLAG_AA)
        keep_own_servers(task, hearing);
    if (task_asks_in_full(task)) {
        validate_answer(task, links, arrival->from, arrival->exchange.edns);
        return;
    }
    /* Many servers say NXDOMAIN for a name that has only children, so the full name is tried. */
    bool exists = links->entries[0]->kind != ENTRY_NXDOMAIN;
    if (exists)
        resolver_store(task->resolver, links->entries[0], false);
    descent_next_name(task, exists);
}

static void note_recursive_start(const struct arrival *arrival)
{
    bool *known = &arrival->task->resolver->start_is_recursive[arrival->from->rank];
    if (!*known)
        log_info("the starting server %s is a recursive resolver, so hearth forwards to it",
                 address_text(&arrival->from->address).text);
    *known = true;
}

static void act_on_verdict(const struct arrival *arrival, const struct hearing *hearing,
                           enum verdict_kind verdict, const struct chain *links)
{
    struct task *task = arrival->task;
    uint16_t flags = arrival->reply->header.flags;
    bool at_start = task->cut.kind == CUT_START;
    bool from_cache =
        flags & FLAG_RA && !(flags & FLAG_AA) && (verdict != VERDICT_REFERRAL || at_start);
    bool unbacked = verdict == VERDICT_EMPTY && arrival->reply->rcode == RCODE_NOERROR;
    if (verdict == VERDICT_LAME || (verdict == VERDICT_REFERRAL && task->cut.kind == CUT_FORWARD)) {
        turn_away(arrival, task->cut.kind == CUT_FORWARD
                               ? "without recursion"
                               : "with nothing of use: it does not serve the zone");
    } else if ((from_cache || unbacked) && !arrival->exchange.recursion) {
        task_tell(task, "  the reply is not authoritative");
        doubt(arrival);
    } else if (verdict == VERDICT_REFERRAL) {
        steps_tell_reply(&arrival->exchange, links);
        resolver_store(task->resolver, links->entries[0], false);
        struct cache_entry *ds = task->resolver->settings->anchors
                                     ? verdict_referred_ds(hearing, entry_name(links->entries[0]))
                                     : NULL;
        if (ds)
            resolver_store(task->resolver, ds, false);
        entry_release(ds);
        descent_follow_referral(task, links->entries[0]);
    } else {
        if (at_start && arrival->exchange.recursion && flags & FLAG_RA)
            note_recursive_start(arrival);
        steps_tell_reply(&arrival->exchange, links);
        take_answer(arrival, hearing, links);
    }
}

static void read_content(const struct arrival *arrival)
{
    struct task *task = arrival->task;
    const struct cut *cut = &task->cut;
    uint64_t now = task->resolver->now;
    struct hearing hearing = {
        arrival->reply,
        task->asked,
        task_asked_type(task),
        cut->zone,
        cut->kind == CUT_DELEGATION && !cut->is_local ? entry_ttl_left(cut->delegation, now)
                                                      : LIMIT_TTL,
        speaks_for,
        task,
        now,
        task->resolver->settings->anchors ? SECURITY_UNCHECKED : SECURITY_INSECURE};
    struct chain links;
    enum verdict_kind verdict = verdict_of(&hearing, &links);
    act_on_verdict(arrival, &hearing, verdict, &links);
    chain_release(&links);
}

static void note_reply(const struct arrival *arrival)
{
    struct server_health *health = health_of_sender(arrival);
    uint64_t now = arrival->task->resolver->now;
    bool fine = arrival->reply->rcode == RCODE_NOERROR || arrival->reply->rcode == RCODE_NXDOMAIN;
    health_note_reply(health, arrival->exchange.sent, now,
                      arrival->exchange.transport == TRANSPORT_UDP);
    health->speaks_edns |= arrival->reply->edns.present && arrival->exchange.edns;
    if (!arrival->exchange.edns && fine && !health->speaks_edns && health->plain_until <= now)
        health->plain_until = now + PLAIN_FOR_MS;
}

static void note_forwarder(const struct arrival *arrival)
{
    struct task *task = arrival->task;
    uint16_t code;
    struct text ignored;
    bool is_filtered =
        edns_find_error(&arrival->reply->edns, &code, &ignored) && tells_of_filter(code);
    bool has_failed = arrival->reply->rcode == RCODE_SERVFAIL;
    if (!has_failed)
        health_of_sender(arrival)->outrun = 0;
    for (struct candidate *other = task->cut.candidates;
         other < task->cut.candidates + task->cut.candidate_count; other++) {
        /* To ask the next one would undo the filter. */
        other->unusable |= is_filtered && other != arrival->from;
        if (other < arrival->from && other->is_slow && !has_failed)
            health_of(&task->resolver->health, &other->address, task->resolver->now)->outrun++;
    }
}

static void handle(const struct arrival *arrival)
{
    const struct message *reply = arrival->reply;
    unsigned rcode = reply->rcode;
    if (arrival->task->checks_liveness) {
        health_note_reply(health_of_sender(arrival), arrival->exchange.sent,
                          arrival->task->resolver->now, false);
        task_free(arrival->task);
        return;
    }
    note_reply(arrival);
    if (arrival->from->recursive)
        note_forwarder(arrival);
    if ((reply->header.flags & FLAG_TC || reply->fault) &&
        arrival->exchange.transport == TRANSPORT_UDP) {
        if (arrival->from->needs_tcp)
            return;
        arrival->from->needs_tcp = true;
        task_tell(arrival->task, "  the reply is %s", reply->fault ? "damaged" : "truncated");
        ask_again(arrival);
    } else if (reply->fault) {
        turn_away(arrival, "with a damaged message");
    } else if (arrival->exchange.edns && !arrival->from->needs_plain &&
               (rcode == RCODE_FORMERR || rcode == RCODE_BADVERS ||
                (rcode == RCODE_NOTIMP && !reply->edns.present))) {
        arrival->from->needs_plain = true;
        task_tell(arrival->task, "  %s", rcode_text(rcode).text);
        ask_again(arrival);
    } else if (rcode != RCODE_NOERROR && rcode != RCODE_NXDOMAIN && rcode != RCODE_YXDOMAIN) {
        turn_away(arrival, rcode_text(rcode).text);
    } else {
        read_content(arrival);
    }
}

static bool is_reply_to(const struct exchange *exchange, const struct message *reply)
{
    const struct header *header = &reply->header;
    if (exchange->is_probe || header->id != exchange->id ||
        (header->flags & (FLAG_QR | FLAG_OPCODE)) != FLAG_QR)
        return false;
    /* Old servers leave the question out of an error. Nothing of such a reply is cached. */
    unsigned rcode = reply->rcode;
    if (!header->counts[SECTION_QUESTION])
        return !reply->fault && (rcode == RCODE_FORMERR || rcode == RCODE_NOTIMP ||
                                 rcode == RCODE_REFUSED || rcode == RCODE_SERVFAIL ||
                                 (header->flags & FLAG_TC && exchange->transport == TRANSPORT_UDP));
    const struct record *question = reply->records;
    return header->counts[SECTION_QUESTION] == 1 && reply->count && question->class == CLASS_IN &&
           question->type == task_asked_type(exchange->task) &&
           name_equal(question->owner, exchange->task->asked);
}

bool resolver_receive(struct exchange *exchange, const uint8_t *wire, size_t size, uint64_t now)
{
    struct message reply;
    resolver_set_time(exchange->task->resolver, now);
    message_parse(&reply, wire, size);
    bool is_reply = is_reply_to(exchange, &reply);
    if (is_reply) {
        struct arrival arrival = {exchange->task, exchange->candidate, *exchange, &reply};
        exchange_close(exchange);
        task_wake(arrival.task);
        handle(&arrival);
    }
    message_free(&reply);
    return is_reply;
}

void resolver_give_up(struct exchange *exchange, const char *why, uint64_t now)
{
    struct task *task = exchange->task;
    struct candidate *candidate = exchange->candidate;
    resolver_set_time(task->resolver, now);
    /* Where TCP was only a try, its failure says nothing about UDP. */
    bool was_the_way = exchange->transport != TRANSPORT_TCP || candidate->needs_tcp;
    bool counts = !exchange->is_probe && !task->checks_liveness;
    if (was_the_way && counts && !candidate->unusable) {
        candidate->unusable = true;
        health_note_unreachable(
            health_of(&task->resolver->health, &candidate->address, task->resolver->now),
            task->resolver->now);
        task_blame(task, EDE_NETWORK_ERROR, "%s (for %s): %s",
                   address_text(&candidate->address).text, name_display(task->cut.zone).text, why);
        task_tell(task, "  %s", task->reason);
    }
    if (counts)
        try_next(task);
    exchange_close(exchange);
}

void resolver_note_close(struct exchange *exchange, uint64_t now)
{
    struct task *task = exchange->task;
    if (exchange->is_probe || !exchange->candidate->needs_tcp ||
        exchange->candidate->stream_tries >= LIMIT_STREAM_TRIES) {
        resolver_give_up(exchange, "it closed the connection", now);
        return;
    }
    resolver_set_time(task->resolver, now);
    task_tell(task, "  it closed the connection");
    exchange->candidate->tries = 0;
    try_next(task);
    exchange_close(exchange);
}
