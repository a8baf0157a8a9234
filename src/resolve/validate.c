#include "resolve/validate.h"

#include "os/log.h"
#include "presentation/name_text.h"
#include "resolve/exchange.h"
#include "resolve/lookup.h"
#include "resolve/steps.h"
#include "resolve/task.h"
#include "resolve/trust.h"

static enum task_next deliver(struct task *task, const struct chain *links)
{
    chain_copy(&task->answer, links);
    for (size_t i = 0; i < task->answer.count; i++)
        resolver_store(task->resolver, task->answer.entries[i], task->for_client);
    return TASK_DONE;
}

void validate_stop(struct task *task)
{
    trust_reset(&task->validation);
    chain_release(&task->validation.unchecked);
    chain_release(&task->validation.checked);
}

static void serve_unchecked_waiters(struct task *task, const struct chain *links)
{
    for (struct list *link = task->waiters.next, *next; link != &task->waiters; link = next) {
        struct lookup *lookup = CONTAINER_OF(link, struct lookup, waiting);
        next = link->next;
        if (lookup->takes_unchecked) {
            list_remove(link);
            lookup_take(lookup, links);
        }
    }
}

enum task_next validate_answer(struct task *task, const struct chain *links, struct candidate *from,
                               bool with_edns)
{
    struct validation *validation = &task->validation;
    if (!task->resolver->settings->anchors || !task->wants_check)
        return deliver(task, links);
    exchange_abandon_all(task);
    serve_unchecked_waiters(task, links);
    chain_copy(&validation->unchecked, links);
    validation->from = from;
    validation->with_edns = with_edns;
    validation->budget = work_budget_full();
    task_wake(task);
    return TASK_WAIT;
}

static void warn_of_missing_signatures(struct task *task)
{
    struct resolver *resolver = task->resolver;
    const struct candidate *from = task->validation.from;
    const uint8_t *anchor = task->validation.unsigned_anchor;
    if (anchor && *anchor && log_is_due(&resolver->next_anchor_warning, resolver->now))
        log_warning("%s has a trust anchor but no signed keys, so its names fail; if it is no "
                    "longer a signed zone, remove it from resolver.trust-anchors",
                    name_display(anchor).text);
    if (!anchor || *anchor || !from || resolver->warned_of_stripping)
        return;
    resolver->warned_of_stripping = true;
    log_warning("replies from %s have no DNSSEC signatures, so outside names will fail: it, or "
                "your provider, strips them. "
                "Set resolver.forward to a server that passes them on, such as "
                "tls://9.9.9.9#dns.quad9.net, or set resolver.dnssec to false",
                address_text(&from->address).text);
}

enum task_next validate_settle_for_bogus(struct task *task)
{
    if (!task->validation.bogus.count)
        return TASK_FAILED;
    warn_of_missing_signatures(task);
    return deliver(task, &task->validation.bogus);
}

static enum task_next reject(struct task *task, bool others_may_differ)
{
    struct validation *validation = &task->validation;
    struct candidate *from = validation->from;
    if (from || !others_may_differ) {
        chain_release(&validation->bogus);
        chain_copy(&validation->bogus, &validation->checked);
    }
    validate_stop(task);
    if (!others_may_differ ||
        (++validation->rejections >= LIMIT_BOGUS_REPLIES && validation->bogus.count))
        return validate_settle_for_bogus(task);
    if (from && !validation->with_edns && (!from->needs_plain || from->may_take_edns)) {
        /* Lost packets or a cookie made the server seem to lack EDNS, without which it sends no
         * signatures. */
        struct server_health *health =
            health_of(&task->resolver->health, &from->address, task->resolver->now);
        health->plain_until = 0;
        health->speaks_edns = true;
        from->tries = 0;
        from->needs_plain = from->may_take_edns = false;
    } else if (from) {
        from->unusable = true;
    }
    task->next_query_at = 0;
    task_wake(task);
    return TASK_WAIT;
}

static struct cache_entry *apply(const struct cache_entry *entry,
                                 const struct verification *verification)
{
    bool bogus = verification->security == SECURITY_BOGUS;
    struct cache_entry *copy =
        entry_copy(entry, verification->error, bogus ? verification->reason : NULL);
    if (copy) {
        copy->security = (uint8_t)verification->security;
        copy->kind = (uint8_t)verification->kind;
        copy->proves_cut = verification->proves_cut;
        copy->ttl =
            bogus ? MIN_OF(verification->ttl, (uint32_t)LIMIT_BOGUS_TTL) : verification->ttl;
    }
    return copy;
}

enum task_next validate_resume(struct task *task)
{
    struct validation *validation = &task->validation;
    while (validation->checked.count < validation->unchecked.count) {
        const struct cache_entry *entry = validation->unchecked.entries[validation->checked.count];
        struct verification verification;
        enum trust_progress progress = trust_validate(task, entry, &verification);
        if (progress == TRUST_WAITING) {
            task_set_error(task, EDE_NO_REACHABLE_AUTHORITY, "the keys for %s did not come in time",
                           name_display(entry_name(entry)).text);
            timer_set(task->resolver, &task->timer, task->deadline);
            return TASK_WAIT;
        }
        struct cache_entry *checked = progress == TRUST_FAILED ? NULL : apply(entry, &verification);
        if (!checked)
            return TASK_FAILED;
        task_report(task, "%s %s is %s: %s", name_display(entry_name(entry)).text,
                    rrtype_text(entry->type).text, security_names[verification.security],
                    verification.reason);
        validation->checked.entries[validation->checked.count++] = checked;
        trust_reset(validation);
        if (verification.security == SECURITY_BOGUS)
            return reject(task, (progress == TRUST_DECIDED || !validation->with_edns) &&
                                    !validation->budget.exhausted);
        /* The validator has no use for where an alias leads. */
        if (task->for_validator)
            break;
    }
    return deliver(task, &validation->checked);
}

bool validate_referred_ds(struct task *task, enum task_next *next)
{
    struct resolver *resolver = task->resolver;
    if (task->type != TYPE_DS || task->for_client || !task->for_validator ||
        task->validation.rejections)
        return false;
    const struct cache_entry *note =
        cache_find_infra(resolver->cache, ENTRY_REFERRED_DS, task->name, TYPE_DS, resolver->now);
    struct chain links = {{note ? entry_copy(note, EDE_OTHER, NULL) : NULL}, 1};
    if (!links.entries[0])
        return false;
    links.entries[0]->kind = entry_rrset(note, TYPE_DS).size ? ENTRY_DATA : ENTRY_NODATA;
    *next = validate_answer(task, &links, NULL, true);
    chain_release(&links);
    return true;
}
