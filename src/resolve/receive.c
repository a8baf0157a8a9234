#include "resolve/receive.h"

#include "os/log.h"
#include "presentation/mnemonic.h"
#include "presentation/name_text.h"
#include "resolve/exchange.h"
#include "resolve/iterator.h"
#include "resolve/priming.h"
#include "resolve/steps.h"
#include "resolve/task.h"
#include "resolve/validate.h"

enum { PLAIN_FOR_MS = 15 * 60 * 1000 };

/* A reply in hand. The exchange is a copy, as the real one is closed by now. */
struct received {
    struct task *task;
    struct candidate *from;
    struct exchange exchange;
    const struct message *reply;
};

static struct server_health *health_of_sender(const struct received *received)
{
    return exchange_health(&received->exchange);
}

static void try_next(struct task *task)
{
    task->next_query_at = 0;
    task_wake(task);
}

/* The same server is asked again at once, in another way. */
static void ask_again(const struct received *received)
{
    received->from->tries = 0;
    exchange_mark_replaced(received->task, received->from);
    if (task_may_query(received->task) && exchange_start(received->task, received->from))
        task_wake(received->task);
    else
        try_next(received->task);
}

static void ask_with_rd(const struct received *received)
{
    struct task *task = received->task;
    received->from->needs_rd = true;
    if (task->cut.kind == CUT_START) {
        iterator_next_name(task, false);
    } else {
        health_note_lame(health_of_sender(received), task->cut.zone, task->resolver->now);
        try_next(task);
    }
}

static bool tells_of_filter(uint16_t extended_error)
{
    return extended_error >= EDE_BLOCKED && extended_error <= EDE_FILTERED;
}

/* A forwarder knows better than we do why it failed. */
static void set_error_from_reply(const struct received *received, const char *what)
{
    uint16_t code = EDE_NO_REACHABLE_AUTHORITY;
    uint16_t its_code;
    struct text text;
    struct buffer quote = {0};
    if (received->exchange.recursion && edns_find_error(&received->reply->edns, &its_code, &text) &&
        (received->reply->rcode == RCODE_SERVFAIL || tells_of_filter(its_code))) {
        code = its_code;
        buffer_add_text(&quote, text.length ? ": " : "");
        for (size_t i = 0; i < text.length && i < REASON_SIZE; i++)
            buffer_add(&quote, text.data[i] >= ' ' && text.data[i] <= '~' ? &text.data[i] : "?", 1);
    }
    task_set_error(received->task, (enum extended_error)code, "%s (for %s) answered %s%s",
                   address_text(&received->from->address).text,
                   name_display(received->task->cut.zone).text, what, buffer_text(&quote));
    buffer_free(&quote);
}

static void mark_unusable(const struct received *received, const char *what)
{
    struct task *task = received->task;
    set_error_from_reply(received, what);
    task_report(task, "  %s", task->reason);
    /* A recursive server may well refuse what does not ask for recursion. */
    bool may_recurse = task->cut.kind == CUT_START || received->reply->header.flags & FLAG_RA;
    if (may_recurse && !received->exchange.recursion && task->cut.kind != CUT_ROOT) {
        ask_with_rd(received);
        return;
    }
    /* A forwarder's SERVFAIL is about the name, not about the forwarder. */
    if (!received->from->recursive || received->reply->rcode != RCODE_SERVFAIL)
        health_note_lame(health_of_sender(received), task->cut.zone, task->resolver->now);
    received->from->unusable = true;
    received->from->rejects_minimised = !task_asks_in_full(task);
    try_next(task);
}

static bool is_authority_for(void *context, const uint8_t *name, uint16_t type)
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

/* A zone's own list is a last resort, which never outlives the parent's. */
static void store_child_ns(struct task *task, const struct response *response)
{
    struct cache_entry *own =
        task->cut.kind == CUT_DELEGATION ? response_child_ns(response, ENTRY_CHILD_NS) : NULL;
    const struct cache_entry *parents = task->cut.delegation;
    if (own && (own->size != parents->size || memcmp(own->data, parents->data, own->size) != 0))
        resolver_store(task->resolver, own, false);
    entry_release(own);
}

static enum task_next take_answer(const struct received *received, const struct response *response,
                                  const struct chain *links)
{
    struct task *task = received->task;
    if (response->reply->header.flags & FLAG_AA) {
        store_child_ns(task, response);
        priming_take_response(task, response);
        iterator_note_answer(task, links->entries[0]);
    }
    if (task_asks_in_full(task))
        return validate_answer(task, links, received->from, received->exchange.edns);
    /* Many servers say NXDOMAIN for a name that has only children, so the full name is tried. */
    bool exists = links->entries[0]->kind != ENTRY_NXDOMAIN;
    if (exists)
        resolver_store(task->resolver, links->entries[0], false);
    iterator_next_name(task, exists);
    return TASK_WAIT;
}

static void note_recursive_start(const struct received *received)
{
    bool *known = &received->task->resolver->start_is_recursive[received->from->rank];
    if (!*known)
        log_info("the starting server %s is a recursive resolver, so hearth forwards to it",
                 address_text(&received->from->address).text);
    *known = true;
}

static enum task_next act_on_response(const struct received *received,
                                      const struct response *response, enum response_type type,
                                      const struct chain *links)
{
    struct task *task = received->task;
    uint16_t flags = received->reply->header.flags;
    bool at_start = task->cut.kind == CUT_START;
    bool from_cache =
        flags & FLAG_RA && !(flags & FLAG_AA) && (type != RESPONSE_REFERRAL || at_start);
    bool unbacked = type == RESPONSE_EMPTY && received->reply->rcode == RCODE_NOERROR;
    if (type == RESPONSE_LAME || (type == RESPONSE_REFERRAL && task->cut.kind == CUT_FORWARD)) {
        mark_unusable(received, task->cut.kind == CUT_FORWARD
                                    ? "without recursion"
                                    : "with nothing of use: it does not serve the zone");
    } else if ((from_cache || unbacked) && !received->exchange.recursion) {
        task_report(task, "  the reply is not authoritative");
        ask_with_rd(received);
    } else if (type == RESPONSE_REFERRAL) {
        steps_report_reply(&received->exchange, links);
        resolver_store(task->resolver, links->entries[0], false);
        struct cache_entry *ds = task->resolver->settings->anchors
                                     ? response_referred_ds(response, entry_name(links->entries[0]))
                                     : NULL;
        if (ds)
            resolver_store(task->resolver, ds, false);
        entry_release(ds);
        iterator_follow_referral(task, links->entries[0]);
    } else {
        if (at_start && received->exchange.recursion && flags & FLAG_RA)
            note_recursive_start(received);
        steps_report_reply(&received->exchange, links);
        return take_answer(received, response, links);
    }
    return TASK_WAIT;
}

static enum task_next read_content(const struct received *received)
{
    struct task *task = received->task;
    const struct cut *cut = &task->cut;
    uint64_t now = task->resolver->now;
    struct response response = {
        received->reply,
        task->asked,
        task_asked_type(task),
        cut->zone,
        cut->kind == CUT_DELEGATION && !cut->is_local ? entry_ttl_left(cut->delegation, now)
                                                      : LIMIT_TTL,
        is_authority_for,
        task,
        now,
        task->resolver->settings->anchors ? SECURITY_UNCHECKED : SECURITY_INSECURE};
    struct chain links;
    enum response_type type = response_classify(&response, &links);
    enum task_next next = act_on_response(received, &response, type, &links);
    chain_release(&links);
    return next;
}

static void note_reply(const struct received *received)
{
    struct server_health *health = health_of_sender(received);
    uint64_t now = received->task->resolver->now;
    bool fine = received->reply->rcode == RCODE_NOERROR || received->reply->rcode == RCODE_NXDOMAIN;
    health_note_reply(health, received->exchange.sent, now,
                      received->exchange.transport == TRANSPORT_UDP);
    if (received->from->error_with_cookie && !received->exchange.has_cookie) {
        if (received->reply->rcode == received->from->error_with_cookie)
            cookie_note_tolerated(&health->cookie, now);
        else
            cookie_suspend(&health->cookie, now);
        received->from->error_with_cookie = 0;
    }
    health->speaks_edns |= received->reply->edns.present && received->exchange.edns;
    if (!received->exchange.edns && fine && !health->speaks_edns && health->plain_until <= now)
        health->plain_until = now + PLAIN_FOR_MS;
}

static void note_forwarder(const struct received *received)
{
    struct task *task = received->task;
    uint16_t code;
    struct text ignored;
    bool is_filtered =
        edns_find_error(&received->reply->edns, &code, &ignored) && tells_of_filter(code);
    bool has_failed = received->reply->rcode == RCODE_SERVFAIL;
    if (!has_failed)
        health_of_sender(received)->slower_in_a_row = 0;
    for (struct candidate *other = task->cut.candidates;
         other < task->cut.candidates + task->cut.candidate_count; other++) {
        /* The forwarder has blocked the name on purpose, and asking the next would undo that. */
        other->unusable |= is_filtered && other != received->from;
        if (other < received->from && other->is_slow && !has_failed)
            health_of(&task->resolver->health, &other->address, task->resolver->now)
                ->slower_in_a_row++;
    }
}

static bool rejects_form(const struct received *received)
{
    unsigned rcode = received->reply->rcode;
    return received->exchange.edns && !received->from->needs_plain &&
           (rcode == RCODE_FORMERR || rcode == RCODE_BADVERS ||
            (rcode == RCODE_BADCOOKIE && received->exchange.has_cookie) ||
            (rcode == RCODE_NOTIMP && !received->reply->edns.present));
}

/* An error with an OPT record may be about the cookie alone; one without is about EDNS (RFC 6891,
 * section 7). */
static void ask_more_plainly(const struct received *received)
{
    bool had_cookie = received->exchange.has_cookie;
    if (had_cookie)
        cookie_suspend(&health_of_sender(received)->cookie, received->task->resolver->now);
    received->from->omits_cookie = true;
    received->from->may_take_edns = had_cookie;
    received->from->needs_plain = !had_cookie || !received->reply->edns.present;
    task_report(received->task, "  %s", rcode_text(received->reply->rcode).text);
    ask_again(received);
}

/* A forwarder's SERVFAIL is about the name. */
static bool may_refuse_cookies(const struct received *received)
{
    return received->exchange.has_cookie &&
           health_of_sender(received)->cookie.tolerated_until <= received->task->resolver->now &&
           (received->from->recursive ? received->reply->rcode != RCODE_SERVFAIL
                                      : received->task->cut.kind == CUT_DELEGATION);
}

static void take_error(const struct received *received)
{
    if (may_refuse_cookies(received)) {
        received->from->omits_cookie = true;
        received->from->error_with_cookie = (uint16_t)received->reply->rcode;
        task_report(received->task, "  %s", rcode_text(received->reply->rcode).text);
        ask_again(received);
        /* An error is far more often meant, so only a list in order of preference waits. */
        if (!received->from->recursive)
            try_next(received->task);
    } else {
        mark_unusable(received, rcode_text(received->reply->rcode).text);
    }
}

static enum task_next handle(const struct received *received)
{
    const struct message *reply = received->reply;
    unsigned rcode = reply->rcode;
    if (received->task->checks_liveness) {
        health_note_reply(health_of_sender(received), received->exchange.sent,
                          received->task->resolver->now, false);
        return TASK_DONE;
    }
    note_reply(received);
    bool is_error = rcode != RCODE_NOERROR && rcode != RCODE_NXDOMAIN && rcode != RCODE_YXDOMAIN;
    /* A slow server rejects the repeats of a query too, which tells nothing new. */
    if (is_error && received->exchange.is_replaced)
        return TASK_WAIT;
    if (received->from->recursive)
        note_forwarder(received);
    if ((reply->header.flags & FLAG_TC || reply->fault) &&
        received->exchange.transport == TRANSPORT_UDP) {
        if (received->from->needs_tcp)
            return TASK_WAIT;
        received->from->needs_tcp = true;
        task_report(received->task, "  the reply is %s", reply->fault ? "damaged" : "truncated");
        ask_again(received);
    } else if (reply->fault || reply->header.flags & FLAG_TC) {
        /* A truncated reply may lack records, over TCP too (RFC 2181, section 9). */
        mark_unusable(received, reply->fault ? "with a damaged message"
                                             : "with a truncated message over TCP");
    } else if (rcode == RCODE_BADCOOKIE && received->exchange.has_cookie &&
               received->exchange.transport == TRANSPORT_UDP) {
        /* Once with the cookie that came with it, and then over TCP (RFC 7873, 5.3). */
        received->from->needs_tcp |= received->from->sent_badcookie;
        received->from->sent_badcookie = true;
        task_report(received->task, "  BADCOOKIE");
        ask_again(received);
    } else if (rejects_form(received)) {
        ask_more_plainly(received);
    } else if (is_error) {
        take_error(received);
    } else {
        return read_content(received);
    }
    return TASK_WAIT;
}

bool receive_matches(const struct exchange *exchange, const struct message *reply)
{
    const struct header *header = &reply->header;
    if (exchange->is_probe || header->id != exchange->id ||
        (header->flags & (FLAG_QR | FLAG_OPCODE)) != FLAG_QR)
        return false;
    /* Only its time is taken from an orphan's reply. */
    if (!exchange->task)
        return true;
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

bool receive_has_right_cookie(struct exchange *exchange, const struct message *reply)
{
    struct cookie_state *cookie = &exchange_health(exchange)->cookie;
    if (!exchange->has_cookie)
        return true;
    if (cookie_matches(cookie, exchange->cookie, &reply->edns)) {
        cookie_learn(cookie, reply, exchange->resolver->now);
        return true;
    }
    /* Over TCP it is the server itself that gets cookies wrong, as some routers' caches do. */
    if (exchange->transport != TRANSPORT_UDP) {
        cookie_suspend(cookie, exchange->resolver->now);
        return true;
    }
    if (exchange->task)
        exchange_check_cookie(exchange);
    return false;
}

void receive_for_orphan(struct exchange *orphan)
{
    health_note_reply(exchange_health(orphan), orphan->sent, orphan->resolver->now, true);
    exchange_close(orphan);
}

enum task_next receive_reply(struct exchange *exchange, const struct message *reply)
{
    struct received received = {exchange->task, exchange->candidate, *exchange, reply};
    exchange_close(exchange);
    task_wake(received.task);
    return handle(&received);
}

void receive_error(struct exchange *exchange, const char *why)
{
    struct task *task = exchange->task;
    struct candidate *candidate = exchange->candidate;
    if (!task) {
        health_note_unreachable(exchange_health(exchange), exchange->resolver->now);
        exchange_close(exchange);
        return;
    }
    /* Where TCP was only a try, its failure says nothing about UDP. */
    bool was_the_way = exchange->transport != TRANSPORT_TCP || candidate->needs_tcp;
    bool counts = !exchange->is_probe && !exchange->checks_cookie && !task->checks_liveness;
    if (was_the_way && counts && !candidate->unusable) {
        candidate->unusable = true;
        health_note_unreachable(exchange_health(exchange), task->resolver->now);
        task_set_error(task, EDE_NETWORK_ERROR, "%s (for %s): %s",
                       address_text(&candidate->address).text, name_display(task->cut.zone).text,
                       why);
        task_report(task, "  %s", task->reason);
    }
    if (counts)
        try_next(task);
    /* The task may be waiting for this exchange's timeout. */
    if (exchange->checks_cookie)
        task->next_query_at =
            MIN_OF(task->next_query_at, task->resolver->now + LIMIT_FIRST_TIMEOUT_MS);
    task_wake(task);
    exchange_close(exchange);
}

void receive_close(struct exchange *exchange)
{
    struct task *task = exchange->task;
    if (exchange->is_probe || !exchange->candidate->needs_tcp ||
        exchange->candidate->stream_tries >= LIMIT_STREAM_TRIES) {
        receive_error(exchange, "it closed the connection");
        return;
    }
    task_report(task, "  it closed the connection");
    exchange->candidate->tries = 0;
    try_next(task);
    exchange_close(exchange);
}
