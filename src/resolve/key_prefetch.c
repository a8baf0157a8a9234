#include "resolve/key_prefetch.h"

#include "resolve/task.h"

/* What is known of the name's DS records, validated or not; or NULL. */
static const struct cache_entry *find_ds(struct resolver *resolver, const uint8_t *name)
{
    const struct cache_entry *ds =
        cache_find_answer(resolver->cache, name, TYPE_DS, resolver->now, false);
    return ds ? ds
              : cache_find_infra(resolver->cache, ENTRY_REFERRED_DS, name, TYPE_DS, resolver->now);
}

static bool ends_the_chain(const struct cache_entry *ds)
{
    return ds->proves_cut || ds->kind == ENTRY_NXDOMAIN ||
           (ds->kind != ENTRY_REFERRED_DS && ds->security < SECURITY_UNDATED);
}

/* A forwarder gives no referrals, so each name on the way may be a cut. The name itself seldom is,
 * below the second level. */
static size_t labels_to_cover(const struct task *task)
{
    size_t labels = name_labels(task->name);
    if (task->cut.kind != CUT_FORWARD)
        return name_labels(task->cut.zone);
    return labels > 2 ? labels - 1 : labels;
}

void key_prefetch_start(struct task *task)
{
    struct resolver *resolver = task->resolver;
    const struct zone_node *anchor = settings_closest_anchor(resolver->settings, task->name);
    if (!anchor || !task->wants_check || task->for_validator || !task_may_work_ahead(task) ||
        task->cut.is_local || settings_find_domain(resolver->settings, task->name, task->type) ||
        settings_is_insecure(resolver->settings, task->name))
        return;
    size_t top = name_labels(anchor->name);
    size_t bottom = labels_to_cover(task);
    if (top <= bottom)
        task_prefetch_for_validator(resolver, name_suffix(task->name, top), TYPE_DNSKEY, task);
    for (size_t labels = top + 1; labels <= bottom; labels++) {
        const uint8_t *name = name_suffix(task->name, labels);
        const struct cache_entry *ds = find_ds(resolver, name);
        if (!ds && task->cut.kind == CUT_FORWARD) {
            task_prefetch_for_validator(resolver, name, TYPE_DS, task);
            return;
        }
        if (ds && ends_the_chain(ds))
            return;
        if (ds && entry_rrset(ds, TYPE_DS).size)
            task_prefetch_for_validator(resolver, name, TYPE_DNSKEY, task);
    }
}
