#include "resolve/trust.h"

#include "dns/name_text.h"

struct inquiry {
    struct task *task;
    const struct cache_entry *entry;
    const struct zone_node *anchor;
    struct judgement *judgement;
    enum trust_progress progress;
};

void trust_reset(struct validation *validation)
{
    lookup_free(validation->helper);
    entry_release(validation->ds);
    entry_release(validation->keys);
    validation->helper = NULL;
    entry_release(validation->early);
    validation->ds = validation->keys = validation->early = NULL;
    validation->labels_walked = validation->signed_labels = 0;
}

static void on_fetched(struct lookup *helper, void *context)
{
    (void)helper;
    task_wake(context);
}

/* NULL, with the progress set, if the entry is not there yet or never will be. */
static struct cache_entry *fetch(struct inquiry *inquiry, const uint8_t *name, uint16_t type)
{
    struct task *task = inquiry->task;
    struct validation *validation = &task->validation;
    struct cache_entry **slot = type == TYPE_DS ? &validation->ds : &validation->keys;
    if (*slot && name_equal(entry_name(*slot), name))
        return *slot;
    if (!validation->helper)
        validation->helper =
            lookup_start_helper(task, &(struct lookup_request){.name = name,
                                                               .type = type,
                                                               .done = on_fetched,
                                                               .context = task,
                                                               .for_validator = true});
    struct lookup *helper = validation->helper;
    if (helper && !helper->finished) {
        inquiry->progress = TRUST_WAITING;
        return NULL;
    }
    entry_release(*slot);
    *slot = helper && helper->chain.count ? entry_hold(helper->chain.entries[0]) : NULL;
    lookup_free(helper);
    validation->helper = NULL;
    if (*slot && (*slot)->kind != ENTRY_FAILURE)
        return *slot;
    enum extended_error error = EDE_OTHER;
    const char *why = *slot ? entry_failure(*slot, &error) : "out of memory";
    task_blame(task, error, "cannot get %s %s: %s", name_display(name).text, rrtype_text(type).text,
               why);
    inquiry->progress = TRUST_FAILED;
    return NULL;
}

/* True if the entry above is secure, or only early. Otherwise the link is what that is. */
static bool holds(struct inquiry *inquiry, struct cache_entry *above)
{
    enum extended_error error = EDE_OTHER;
    if (!above || above->security >= SECURITY_UNDATED)
        return above;
    if (entry_is_early(above)) {
        if (!inquiry->task->validation.early)
            inquiry->task->validation.early = entry_hold(above);
        return true;
    }
    inquiry->progress = TRUST_INHERITED;
    if (above->security == SECURITY_BOGUS) {
        const char *why = entry_failure(above, &error);
        judgement_set(inquiry->judgement, SECURITY_BOGUS, error, "%s", why);
        inquiry->judgement->ttl =
            MIN_OF(inquiry->judgement->ttl,
                   MAX_OF(entry_ttl_left(above, inquiry->task->resolver->now), 1U));
    } else {
        judgement_set(inquiry->judgement, SECURITY_INSECURE, error, "no chain of trust leads to %s",
                      name_display(entry_name(above)).text);
    }
    return false;
}

static bool ends_the_chain(struct inquiry *inquiry, const struct cache_entry *ds)
{
    const uint8_t *name = entry_name(ds);
    if (ds->proves_cut)
        judgement_set(inquiry->judgement, SECURITY_INSECURE, EDE_OTHER,
                      "%s is proven to have no DS record", name_display(name).text);
    else if (ds->kind == ENTRY_DATA && !keys_can_be_checked(entry_rrset(ds, TYPE_DS)))
        judgement_set(inquiry->judgement, SECURITY_INSECURE, EDE_OTHER,
                      "the DS records of %s have only unknown algorithms or digests",
                      name_display(name).text);
    else
        return false;
    return true;
}

/* A zone that has lost its keys, as after a move to a host that does not sign, is the better
 * reason. */
static void blame_missing_signature(struct inquiry *inquiry, const uint8_t *zone)
{
    const struct cache_entry *entry = inquiry->entry;
    bool is_for_keys = inquiry->task->type == TYPE_DNSKEY && name_equal(entry_name(entry), zone);
    if (!is_for_keys && !holds(inquiry, fetch(inquiry, zone, TYPE_DNSKEY)))
        return;
    inquiry->task->validation.looks_stripped =
        name_equal(zone, inquiry->anchor->name) && (is_for_keys || entry->type == TYPE_DS);
    if (is_for_keys && entry->kind != ENTRY_DATA)
        judgement_set(inquiry->judgement, SECURITY_BOGUS, EDE_DNSKEY_MISSING,
                      "%s has a DS record or a trust anchor, but no DNSKEY",
                      name_display(zone).text);
    else
        judgement_set(inquiry->judgement, SECURITY_BOGUS, EDE_RRSIGS_MISSING,
                      "%s %s has no signature, though its zone is signed",
                      name_display(entry_name(entry)).text, rrtype_text(entry->type).text);
}

static void judge_unsigned(struct inquiry *inquiry, bool from_parent)
{
    struct task *task = inquiry->task;
    struct resolver_host *host = &task->resolver->host;
    const uint8_t *name = entry_name(inquiry->entry);
    size_t top = name_labels(inquiry->anchor->name);
    for (size_t *walked = &task->validation.labels_walked;
         top + *walked + from_parent < name_labels(name); ++*walked) {
        struct cache_entry *ds = fetch(inquiry, name_suffix(name, top + *walked + 1), TYPE_DS);
        if (!holds(inquiry, ds) || ends_the_chain(inquiry, ds))
            return;
        if (ds->kind == ENTRY_NXDOMAIN && host->has_zone && host->has_zone(host->context, name)) {
            judgement_set(inquiry->judgement, SECURITY_INSECURE, EDE_OTHER, "%s exists only here",
                          name_display(entry_name(ds)).text);
            return;
        }
        if (ds->kind == ENTRY_NXDOMAIN)
            break;
        if (ds->kind == ENTRY_DATA)
            task->validation.signed_labels = *walked + 1;
    }
    blame_missing_signature(inquiry, name_suffix(name, top + task->validation.signed_labels));
}

static void judge_signed(struct inquiry *inquiry, const uint8_t *signer)
{
    const struct resolver *resolver = inquiry->task->resolver;
    const struct cache_entry *entry = inquiry->entry;
    struct effort *effort = &inquiry->task->validation.effort;
    uint32_t date = resolver_knows_date(resolver) ? resolver->date : 0;
    struct rrset vouchers[2] = {node_rrset(inquiry->anchor, TYPE_DS),
                                node_rrset(inquiry->anchor, TYPE_DNSKEY)};
    bool has_keys = true;
    if (!name_equal(signer, inquiry->anchor->name)) {
        struct cache_entry *ds = fetch(inquiry, signer, TYPE_DS);
        if (!holds(inquiry, ds) || ends_the_chain(inquiry, ds))
            return;
        has_keys = ds->kind == ENTRY_DATA;
        vouchers[0] = entry_rrset(ds, TYPE_DS);
        vouchers[1] = (struct rrset){0};
    }
    if (has_keys && inquiry->task->type == TYPE_DNSKEY && name_equal(entry_name(entry), signer)) {
        if (entry->kind == ENTRY_DATA) {
            judge_keys(entry, vouchers, date, effort, inquiry->judgement);
            return;
        }
    } else if (has_keys) {
        struct cache_entry *keys = fetch(inquiry, signer, TYPE_DNSKEY);
        if (!holds(inquiry, keys))
            return;
        if (keys->kind == ENTRY_DATA) {
            judge_entry(entry, (struct signing_keys){signer, entry_rrset(keys, TYPE_DNSKEY)}, date,
                        effort, inquiry->judgement);
            return;
        }
    }
    judgement_set(inquiry->judgement, SECURITY_BOGUS, EDE_DNSKEY_MISSING,
                  "the signer %s has no %s record", name_display(signer).text,
                  has_keys ? "DNSKEY" : "DS");
}

/* The user's own domains and delegations are outside the public chain, unless they have an anchor.
 */
static const char *find_exemption(const struct inquiry *inquiry)
{
    struct resolver *resolver = inquiry->task->resolver;
    const struct resolver_settings *settings = resolver->settings;
    const uint8_t *name = entry_name(inquiry->entry);
    if (!inquiry->anchor)
        return "no trust anchor covers it";
    if (!keys_can_be_checked(node_rrset(inquiry->anchor, TYPE_DS)) &&
        !keys_can_be_checked(node_rrset(inquiry->anchor, TYPE_DNSKEY)))
        return "its trust anchor has an unknown algorithm";
    if (inquiry->entry->type == TYPE_RRSIG)
        return "signatures are not signed";
    for (size_t i = 0; i < settings->insecure_count; i++)
        if (name_is_within(name, settings->insecure[i]) &&
            name_is_within(settings->insecure[i], inquiry->anchor->name))
            return "it is in resolver.insecure";
    const struct domain *domain = settings_closest_domain(settings, name);
    if (domain && name_is_below(domain->name, inquiry->anchor->name))
        return "it is in resolver.domains";
    struct cache_entry *local = resolver_local(resolver, name, inquiry->entry->type);
    bool is_delegated = local && local->kind == ENTRY_DELEGATION &&
                        name_is_below(entry_name(local), inquiry->anchor->name);
    entry_release(local);
    return is_delegated ? "a local zone delegates it" : NULL;
}

/* The whole chain is checked even so, in order that this error says that all else is right. */
static void reject_if_early(struct inquiry *inquiry)
{
    struct judgement *judgement = inquiry->judgement;
    const struct cache_entry *above = inquiry->task->validation.early;
    enum extended_error ignored;
    if (judgement->security == SECURITY_BOGUS || (!above && !*judgement->early))
        return;
    judgement->proves_cut |= judgement->security == SECURITY_INSECURE;
    judgement_set(judgement, SECURITY_BOGUS, EDE_SIGNATURE_NOT_YET_VALID, "%s",
                  above ? entry_failure(above, &ignored) : judgement->early);
    if (above)
        inquiry->progress = TRUST_INHERITED;
}

enum trust_progress trust_judge(struct task *task, const struct cache_entry *entry,
                                struct judgement *judgement)
{
    const uint8_t *name = entry_name(entry);
    bool from_parent = task->type == TYPE_DS && *name;
    struct inquiry inquiry = {
        task, entry,
        settings_closest_anchor(task->resolver->settings, from_parent ? name_parent(name) : name),
        judgement, TRUST_JUDGED};
    *judgement =
        (struct judgement){.security = SECURITY_BOGUS, .kind = entry->kind, .ttl = entry->ttl};
    const char *exemption = find_exemption(&inquiry);
    const uint8_t *signer =
        exemption ? NULL : judge_find_signer(entry, inquiry.anchor->name, from_parent);
    if (exemption)
        judgement_set(judgement, SECURITY_INSECURE, EDE_OTHER, "%s", exemption);
    else if (signer)
        judge_signed(&inquiry, signer);
    else
        judge_unsigned(&inquiry, from_parent);
    reject_if_early(&inquiry);
    if (judgement->security == SECURITY_SECURE && !resolver_knows_date(task->resolver))
        judgement->security = SECURITY_UNDATED;
    return inquiry.progress;
}
