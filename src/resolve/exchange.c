#include "resolve/exchange.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "dns/writer.h"
#include "os/log.h"
#include "presentation/name_text.h"
#include "resolve/steps.h"
#include "resolve/task.h"

enum { ALIVE_FOR_MS = 5000, STREAM_TIMEOUT_MS = 2000 };

static void describe_forwarder(const struct task *task, size_t rank, struct upstream *to)
{
    struct upstreams servers =
        settings_forwarders(task->resolver->settings, task->name, task->type);
    to->tls_name = rank < servers.count ? servers.items[rank].tls_name : NULL;
    to->path = rank < servers.count ? servers.items[rank].path : NULL;
}

static size_t write_exchange(struct exchange *exchange, const uint8_t *name, uint16_t type,
                             uint8_t wire[OUTGOING_MAX_SIZE])
{
    struct resolver *resolver = exchange->resolver;
    struct writer writer;
    writer_start(&writer, wire, OUTGOING_MAX_SIZE);
    writer_add_question(&writer, name, type, CLASS_IN);
    if (exchange->edns)
        writer_add_edns(&writer, RCODE_NOERROR, true);
    if (exchange->has_cookie) {
        uint8_t cookie[COOKIE_MAX_SIZE];
        size_t size = cookie_make(&exchange_health(exchange)->cookie, &resolver->cookie_secret,
                                  &exchange->to, resolver->now, cookie);
        writer_add_cookie(&writer, cookie, size);
        memcpy(exchange->cookie, cookie, CLIENT_COOKIE_SIZE);
    }
    if (exchange->edns && exchange->transport >= TRANSPORT_TLS)
        writer_add_padding(&writer, QUERY_PADDING_BLOCK);
    /* With CD a forwarder hands over what it would refuse, and we can say what is wrong with it. */
    return writer_finish(&writer, exchange->id,
                         !exchange->recursion          ? 0
                         : resolver->settings->anchors ? FLAG_RD | FLAG_CD
                                                       : FLAG_RD);
}

struct exchange *exchange_send(struct task *task, struct exchange plan, const uint8_t *name,
                               uint16_t type)
{
    struct resolver *resolver = task->resolver;
    struct exchange *exchange = malloc(sizeof *exchange);
    if (!exchange)
        return NULL;
    *exchange = plan;
    exchange->resolver = resolver;
    exchange->task = task;
    exchange->to = plan.candidate->address;
    exchange->sent = resolver->now;
    exchange->id = (uint16_t)random_next(&resolver->random);
    uint8_t wire[OUTGOING_MAX_SIZE];
    struct outgoing query = {exchange,       {.address = exchange->to},
                             plan.transport, task->budget->for_time_server,
                             wire,           write_exchange(exchange, name, type, wire)};
    if (plan.transport >= TRANSPORT_TLS)
        describe_forwarder(task, plan.candidate->rank, &query.to);
    errno = ECANCELED;
    exchange->handle = plan.transport < TRANSPORT_TLS || query.to.tls_name
                           ? resolver->host.send(resolver->host.context, &query)
                           : NULL;
    if (!exchange->handle) {
        free(exchange);
        return NULL;
    }
    list_append(&task->exchanges, &exchange->link);
    task->budget->queries--;
    return exchange;
}

/* After two silences the fault may be EDNS, or UDP, so the query changes its form. */
static struct exchange plan_query(struct task *task, struct candidate *candidate,
                                  const struct server_health *health)
{
    uint64_t now = task->resolver->now;
    unsigned tries = candidate->tries;
    struct exchange plan = {.candidate = candidate,
                            .recursion = candidate->recursive || candidate->needs_rd,
                            .is_retry = tries && !candidate->recursive};
    plan.transport = is_encrypted(candidate)              ? candidate->transport
                     : candidate->needs_tcp || tries == 4 ? TRANSPORT_TCP
                                                          : TRANSPORT_UDP;
    bool suspect_edns = plan.transport == TRANSPORT_UDP && !health->speaks_edns &&
                        (tries == 2 || tries == 3 || tries == 6);
    plan.edns = !candidate->needs_plain && health->plain_until <= now && !suspect_edns;
    plan.has_cookie = plan.edns && !is_encrypted(candidate) && !candidate->omits_cookie &&
                      health->cookie.suspended_until <= now;

    uint64_t timeout = health_timeout(health);
    /* A recursive server's round trip says little of the next name's. */
    if (plan.recursion)
        timeout = MAX_OF(timeout, (uint64_t)LIMIT_FIRST_TIMEOUT_MS);
    /* A server that has just answered others has lost a packet, and needs no back-off. */
    bool alive = health->last_reply && now - health->last_reply < ALIVE_FOR_MS && !plan.recursion;
    timeout = MAX_OF(
        timeout, MIN_OF(timeout << (alive ? tries / 2 : tries), (uint64_t)LIMIT_MAX_TIMEOUT_MS));
    /* The last tries are spread over the time that is left, to outlast a short outage. */
    if (tries >= 4 && !plan.recursion)
        timeout = MAX_OF(timeout, ((uint64_t)LIMIT_MAX_TIMEOUT_MS << (tries - 4)) /
                                      task->cut.candidate_count);
    plan.timeout_at = now + (plan.transport == TRANSPORT_UDP || tries == 4
                                 ? timeout
                                 : MAX_OF(timeout, (uint64_t)STREAM_TIMEOUT_MS));
    /* A liveness check must be answered before the timeout only if there is another forwarder to
     * fail over to. */
    if (candidate->recursive && (task->cut.candidate_count > 1 || health->timeouts))
        plan.check_at =
            now + MAX_OF((plan.timeout_at - now) / 2, (uint64_t)health->round_trip / 1000);
    return plan;
}

void exchange_close(struct exchange *exchange)
{
    struct resolver *resolver = exchange->resolver;
    if (!exchange->task) {
        heap_remove(&resolver->timers, &exchange->timer.node);
        resolver->orphan_count--;
    }
    resolver->host.close(resolver->host.context, exchange->handle);
    list_remove(&exchange->link);
    free(exchange);
}

/* A query that lost a race still tells how far its server is, or that it is gone. */
static void abandon(struct exchange *exchange)
{
    struct resolver *resolver = exchange->resolver;
    if (exchange->transport != TRANSPORT_UDP || exchange->recursion || !exchange->timeout_at ||
        resolver->orphan_count == LIMIT_ORPHAN_QUERIES ||
        !timer_start(resolver, &exchange->timer, TIMER_OF_ORPHAN)) {
        exchange_close(exchange);
        return;
    }
    timer_set(resolver, &exchange->timer, exchange->timeout_at);
    exchange->task = NULL;
    exchange->candidate = NULL;
    list_remove(&exchange->link);
    list_append(&resolver->orphans, &exchange->link);
    resolver->orphan_count++;
}

void exchange_abandon_all(struct task *task)
{
    while (!list_is_empty(&task->exchanges))
        abandon(CONTAINER_OF(list_pop(&task->exchanges), struct exchange, link));
}

size_t exchange_count(const struct task *task)
{
    size_t count = 0;
    for (struct list *link = task->exchanges.next; link != &task->exchanges; link = link->next)
        count++;
    return count;
}

void exchange_limit_open(struct task *task)
{
    /* The oldest exchange stays open, as it is the one that a slow server answers soonest. */
    if (exchange_count(task) >= LIMIT_OPEN_QUERIES)
        abandon(CONTAINER_OF(task->exchanges.next->next, struct exchange, link));
}

void exchange_mark_replaced(struct task *task, const struct candidate *candidate)
{
    for (struct list *link = task->exchanges.next; link != &task->exchanges; link = link->next) {
        struct exchange *exchange = CONTAINER_OF(link, struct exchange, link);
        exchange->is_replaced |= exchange->candidate == candidate;
    }
}

void exchange_note_timeout(struct exchange *exchange)
{
    struct server_health *health = exchange_health(exchange);
    uint64_t now = exchange->resolver->now;
    exchange->timeout_at = 0;
    health_note_timeout(health, exchange->sent, now, exchange->is_retry);
    if (exchange->has_cookie && exchange->candidate && exchange->candidate->omits_cookie)
        cookie_suspend(&health->cookie, now);
    else if (exchange->has_cookie)
        cookie_note_timeout(&health->cookie, now);
}

void exchange_check_cookie(struct exchange *doubted)
{
    struct task *task = doubted->task;
    if (doubted->candidate->omits_cookie || !task_may_query(task))
        return;
    doubted->candidate->omits_cookie = true;
    task_report(task, "  a reply lacks the right cookie");
    struct exchange *check =
        exchange_send(task,
                      (struct exchange){.candidate = doubted->candidate,
                                        .timeout_at = task->resolver->now + STREAM_TIMEOUT_MS,
                                        .transport = TRANSPORT_TCP,
                                        .edns = true,
                                        .recursion = doubted->recursion,
                                        .has_cookie = true,
                                        .checks_cookie = true},
                      task->asked, task_asked_type(task));
    if (check)
        steps_report_query(check);
}

static void warn_of_clear_text(struct task *task, const struct candidate *chosen)
{
    struct resolver *resolver = task->resolver;
    for (const struct candidate *preferred = task->cut.candidates;
         preferred < chosen && !is_encrypted(chosen); preferred++) {
        if (!is_encrypted(preferred) ||
            !log_is_due(&resolver->next_clear_text_warning, resolver->now))
            continue;
        log_warning("%s://%s is not answering, so queries go to %s in clear text; list only tls:// "
                    "or https:// servers to rule that out",
                    transport_names[preferred->transport], address_text(&preferred->address).text,
                    address_text(&chosen->address).text);
    }
}

bool exchange_start(struct task *task, struct candidate *candidate)
{
    struct server_health *health = health_of_candidate(task, candidate);
    exchange_limit_open(task);
    struct exchange *exchange = exchange_send(task, plan_query(task, candidate, health),
                                              task->asked, task_asked_type(task));
    if (!exchange) {
        /* On a host with no IPv6 this is routine, and must not hide what the others did. */
        if (candidate->address.size == 4 || task->error != EDE_NETWORK_ERROR ||
            task->cut.candidate_count == 1)
            task_set_error(task, EDE_NETWORK_ERROR, "cannot send to %s: %s",
                           address_text(&candidate->address).text, strerror(errno));
        task_report(task, "Cannot send to %s: %s", address_text(&candidate->address).text,
                    strerror(errno));
        health_note_unreachable(health, task->resolver->now);
        candidate->unusable = true;
        return false;
    }
    warn_of_clear_text(task, candidate);
    steps_report_query(exchange);
    health_note_query(health, task->resolver->now);
    candidate->tries++;
    if (exchange->transport != TRANSPORT_UDP)
        candidate->stream_tries++;
    task->next_query_at = exchange->timeout_at;
    return true;
}

uint64_t exchange_next_time(const struct task *task)
{
    uint64_t next = MIN_OF(task->next_query_at, task->deadline);
    for (struct list *link = task->exchanges.next; link != &task->exchanges; link = link->next) {
        const struct exchange *exchange = CONTAINER_OF(link, struct exchange, link);
        if (exchange->check_at)
            next = MIN_OF(next, exchange->check_at);
    }
    return next;
}

bool exchange_any_open(const struct task *task)
{
    for (struct list *link = task->exchanges.next; link != &task->exchanges; link = link->next) {
        const struct exchange *exchange = CONTAINER_OF(link, struct exchange, link);
        if (!exchange->is_probe && !exchange->candidate->unusable)
            return true;
    }
    return false;
}

uint64_t exchange_next_timeout(const struct task *task)
{
    uint64_t next = RESOLVER_NEVER;
    for (struct list *link = task->exchanges.next; link != &task->exchanges; link = link->next) {
        const struct exchange *exchange = CONTAINER_OF(link, struct exchange, link);
        if (exchange->timeout_at && !exchange->candidate->unusable)
            next = MIN_OF(next, exchange->timeout_at);
    }
    return next;
}
