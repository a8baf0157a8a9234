#include "resolve/trust.h"

#include "os/log.h"
#include "presentation/name_text.h"
#include "resolve/lookup.h"
#include "resolve/task.h"

struct trust_walk {
    struct task *task;
    const struct cache_entry *entry;
    const struct zone_node *anchor;
    struct verification *verification;
    enum trust_progress progress;
};

void trust_reset(struct validation *validation)
{
    lookup_free(validation->subquery);
    entry_release(validation->ds);
    entry_release(validation->keys);
    validation->subquery = NULL;
    entry_release(validation->early);
    validation->ds = validation->keys = validation->early = NULL;
    validation->labels_walked = validation->signed_labels = 0;
}

static void on_fetched(struct lookup *subquery, void *context)
{
    (void)subquery;
    task_wake(context);
}

/* NULL, with the progress set, if the entry is not there yet or never will be. */
static struct cache_entry *fetch(struct trust_walk *walk, const uint8_t *name, uint16_t type)
{
    struct task *task = walk->task;
    struct validation *validation = &task->validation;
    struct cache_entry **slot = type == TYPE_DS ? &validation->ds : &validation->keys;
    if (*slot && name_equal(entry_name(*slot), name))
        return *slot;
    if (!validation->subquery)
        validation->subquery =
            lookup_start_subquery(task, &(struct lookup_request){.name = name,
                                                                 .type = type,
                                                                 .done = on_fetched,
                                                                 .context = task,
                                                                 .for_validator = true});
    struct lookup *subquery = validation->subquery;
    if (subquery && !subquery->finished) {
        walk->progress = TRUST_WAITING;
        return NULL;
    }
    entry_release(*slot);
    *slot = subquery && subquery->chain.count ? entry_hold(subquery->chain.entries[0]) : NULL;
    lookup_free(subquery);
    validation->subquery = NULL;
    if (*slot && (*slot)->kind != ENTRY_FAILURE)
        return *slot;
    enum extended_error error = EDE_OTHER;
    const char *why = *slot ? entry_failure(*slot, &error) : "out of memory";
    task_set_error(task, error, "cannot get %s %s: %s", name_display(name).text,
                   rrtype_text(type).text, why);
    walk->progress = TRUST_FAILED;
    return NULL;
}

/* True if the DS or DNSKEY set above is secure, or is only not valid yet. Otherwise the link
 * inherits its security status. */
static bool is_secure_above(struct trust_walk *walk, struct cache_entry *above)
{
    enum extended_error error = EDE_OTHER;
    if (!above || above->security >= SECURITY_UNDATED)
        return above;
    if (entry_is_early(above)) {
        if (!walk->task->validation.early)
            walk->task->validation.early = entry_hold(above);
        return true;
    }
    walk->progress = TRUST_INHERITED;
    if (above->security == SECURITY_BOGUS) {
        const char *why = entry_failure(above, &error);
        verification_set(walk->verification, SECURITY_BOGUS, error, "%s", why);
        walk->verification->ttl = MIN_OF(
            walk->verification->ttl, MAX_OF(entry_ttl_left(above, walk->task->resolver->now), 1U));
    } else {
        verification_set(walk->verification, SECURITY_INSECURE, error,
                         "no chain of trust leads to %s", name_display(entry_name(above)).text);
    }
    return false;
}

static bool ends_the_chain(struct trust_walk *walk, const struct cache_entry *ds)
{
    const uint8_t *name = entry_name(ds);
    if (ds->proves_cut)
        verification_set(walk->verification, SECURITY_INSECURE, EDE_OTHER,
                         "%s is proven to have no DS record", name_display(name).text);
    else if (ds->kind == ENTRY_DATA && !keys_can_be_checked(entry_rrset(ds, TYPE_DS)))
        verification_set(walk->verification, SECURITY_INSECURE, EDE_OTHER,
                         "the DS records of %s have only unknown algorithms or digests",
                         name_display(name).text);
    else
        return false;
    return true;
}

/* A zone that has lost its keys, as after a move to a host that does not sign, is the better
 * reason. */
static void report_missing_signature(struct trust_walk *walk, const uint8_t *zone)
{
    const struct cache_entry *entry = walk->entry;
    bool is_for_keys = walk->task->type == TYPE_DNSKEY && name_equal(entry_name(entry), zone);
    if (!is_for_keys && !is_secure_above(walk, fetch(walk, zone, TYPE_DNSKEY)))
        return;
    bool is_at_anchor = name_equal(zone, walk->anchor->name) &&
                        name_is_within(walk->task->name, zone) &&
                        (is_for_keys || entry->type == TYPE_DS);
    walk->task->validation.unsigned_anchor =
        is_at_anchor ? name_suffix(walk->task->name, name_labels(zone)) : NULL;
    if (is_for_keys && entry->kind != ENTRY_DATA)
        verification_set(walk->verification, SECURITY_BOGUS, EDE_DNSKEY_MISSING,
                         "%s has a DS record or a trust anchor, but no DNSKEY",
                         name_display(zone).text);
    else
        verification_set(walk->verification, SECURITY_BOGUS, EDE_RRSIGS_MISSING,
                         "%s %s has no signature, though its zone is signed",
                         name_display(entry_name(entry)).text, rrtype_text(entry->type).text);
}

static void validate_unsigned(struct trust_walk *walk, bool from_parent)
{
    struct task *task = walk->task;
    struct resolver_host *host = &task->resolver->host;
    const uint8_t *name = entry_name(walk->entry);
    size_t top = name_labels(walk->anchor->name);
    for (size_t *walked = &task->validation.labels_walked;
         top + *walked + from_parent < name_labels(name); ++*walked) {
        struct cache_entry *ds = fetch(walk, name_suffix(name, top + *walked + 1), TYPE_DS);
        if (!is_secure_above(walk, ds) || ends_the_chain(walk, ds))
            return;
        if (ds->kind == ENTRY_NXDOMAIN && host->has_zone && host->has_zone(host->context, name)) {
            verification_set(walk->verification, SECURITY_INSECURE, EDE_OTHER,
                             "%s exists only here", name_display(entry_name(ds)).text);
            return;
        }
        if (ds->kind == ENTRY_NXDOMAIN)
            break;
        if (ds->kind == ENTRY_DATA)
            task->validation.signed_labels = *walked + 1;
    }
    report_missing_signature(walk, name_suffix(name, top + task->validation.signed_labels));
}

/* The signer's keys are fetched beside its DS records, where those are not at hand. */
static void prefetch_keys(struct task *task, const uint8_t *signer)
{
    struct resolver *resolver = task->resolver;
    uint8_t name[NAME_SIZE];
    name_copy_lower(name, signer);
    if (task_may_work_ahead(task) &&
        !cache_find_answer(resolver->cache, name, TYPE_DS, resolver->now, false) &&
        !cache_find_infra(resolver->cache, ENTRY_REFERRED_DS, name, TYPE_DS, resolver->now))
        task_prefetch_for_validator(resolver, name, TYPE_DNSKEY, task);
}

static void validate_signed(struct trust_walk *walk, const uint8_t *signer)
{
    const struct resolver *resolver = walk->task->resolver;
    const struct cache_entry *entry = walk->entry;
    struct work_budget *budget = &walk->task->validation.budget;
    uint32_t date = resolver_knows_date(resolver) ? resolver->date : 0;
    struct rrset ds_or_anchors[2] = {node_rrset(walk->anchor, TYPE_DS),
                                     node_rrset(walk->anchor, TYPE_DNSKEY)};
    bool has_keys = true;
    if (!name_equal(signer, walk->anchor->name)) {
        struct cache_entry *ds = fetch(walk, signer, TYPE_DS);
        if (walk->progress == TRUST_WAITING)
            prefetch_keys(walk->task, signer);
        if (!is_secure_above(walk, ds) || ends_the_chain(walk, ds))
            return;
        has_keys = ds->kind == ENTRY_DATA;
        ds_or_anchors[0] = entry_rrset(ds, TYPE_DS);
        ds_or_anchors[1] = (struct rrset){0};
    }
    if (has_keys && walk->task->type == TYPE_DNSKEY && name_equal(entry_name(entry), signer)) {
        if (entry->kind == ENTRY_DATA) {
            verify_keys(entry, ds_or_anchors, date, budget, walk->verification);
            return;
        }
    } else if (has_keys) {
        struct cache_entry *keys = fetch(walk, signer, TYPE_DNSKEY);
        if (!is_secure_above(walk, keys))
            return;
        if (keys->kind == ENTRY_DATA) {
            verify_entry(entry, (struct signing_keys){signer, entry_rrset(keys, TYPE_DNSKEY)}, date,
                         budget, walk->verification);
            return;
        }
    }
    verification_set(walk->verification, SECURITY_BOGUS, EDE_DNSKEY_MISSING,
                     "the signer %s has no %s record", name_display(signer).text,
                     has_keys ? "DNSKEY" : "DS");
}

/* The user's own domains and delegations are outside the public chain, unless they have an anchor.
 */
static const char *find_exemption(const struct trust_walk *walk)
{
    struct resolver *resolver = walk->task->resolver;
    const struct resolver_settings *settings = resolver->settings;
    const uint8_t *name = entry_name(walk->entry);
    if (!walk->anchor)
        return "no trust anchor covers it";
    if (!keys_can_be_checked(node_rrset(walk->anchor, TYPE_DS)) &&
        !keys_can_be_checked(node_rrset(walk->anchor, TYPE_DNSKEY)))
        return "its trust anchor has an unknown algorithm";
    if (walk->entry->type == TYPE_RRSIG)
        return "signatures are not signed";
    for (size_t i = 0; i < settings->insecure_count; i++)
        if (name_is_within(name, settings->insecure[i]) &&
            name_is_within(settings->insecure[i], walk->anchor->name))
            return "it is in resolver.insecure";
    const struct domain *domain = settings_find_domain(settings, name, walk->task->type);
    if (domain && name_is_below(domain->name, walk->anchor->name))
        return "it is in resolver.domains";
    struct cache_entry *local = resolver_local(resolver, name, walk->entry->type);
    bool is_delegated = local && local->kind == ENTRY_DELEGATION &&
                        name_is_below(entry_name(local), walk->anchor->name);
    entry_release(local);
    return is_delegated ? "a local zone delegates it" : NULL;
}

/* A signature that is not valid yet is reported last, so this error means that only the clock is
 * wrong. */
static void reject_if_early(struct trust_walk *walk)
{
    struct verification *verification = walk->verification;
    const struct cache_entry *above = walk->task->validation.early;
    enum extended_error ignored;
    if (verification->security == SECURITY_BOGUS || (!above && !*verification->early))
        return;
    verification->proves_cut |= verification->security == SECURITY_INSECURE;
    verification_set(verification, SECURITY_BOGUS, EDE_SIGNATURE_NOT_YET_VALID, "%s",
                     above ? entry_failure(above, &ignored) : verification->early);
    struct resolver *resolver = walk->task->resolver;
    if (above)
        walk->progress = TRUST_INHERITED;
    else if (log_is_due(&resolver->next_slow_clock_warning, resolver->now))
        log_warning("%s; if other names fail too, this machine's clock is behind",
                    verification->reason);
}

enum trust_progress trust_validate(struct task *task, const struct cache_entry *entry,
                                   struct verification *verification)
{
    const uint8_t *name = entry_name(entry);
    bool from_parent = task->type == TYPE_DS && *name;
    struct trust_walk walk = {
        task, entry,
        settings_closest_anchor(task->resolver->settings, from_parent ? name_parent(name) : name),
        verification, TRUST_DECIDED};
    *verification =
        (struct verification){.security = SECURITY_BOGUS, .kind = entry->kind, .ttl = entry->ttl};
    const char *exemption = find_exemption(&walk);
    const uint8_t *signer =
        exemption ? NULL : verify_find_signer(entry, walk.anchor->name, from_parent);
    if (exemption)
        verification_set(verification, SECURITY_INSECURE, EDE_OTHER, "%s", exemption);
    else if (signer)
        validate_signed(&walk, signer);
    else
        validate_unsigned(&walk, from_parent);
    reject_if_early(&walk);
    if (verification->security == SECURITY_SECURE && !resolver_knows_date(task->resolver))
        verification->security = SECURITY_UNDATED;
    return walk.progress;
}
