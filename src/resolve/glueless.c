/* Finds the addresses of name servers that a referral gave no working glue for. */
#include "dns/name_text.h"
#include "resolve/state.h"
#include "resolve/steps.h"

bool glueless_is_busy(const struct task *task)
{
    for (size_t i = 0; i < TASK_HELPERS; i++)
        if (task->helpers[i])
            return true;
    return false;
}

static void on_addresses(struct lookup *helper, void *context)
{
    struct task *task = context;
    const struct chain *chain = lookup_chain(helper);
    const struct cache_entry *last = chain->count ? chain->entries[chain->count - 1] : NULL;
    if (last && last->kind == ENTRY_DATA)
        cut_add_addresses(task, last);
    if (last && !task->cut.candidate_count && last->kind != ENTRY_DATA && helper->type == TYPE_A) {
        enum extended_error error = EDE_NO_REACHABLE_AUTHORITY;
        const char *why =
            last->kind == ENTRY_FAILURE ? entry_failure(last, &error) : "it has no address";
        task_blame(task, error, "name server %s: %s",
                   name_display(entry_name(chain->entries[0])).text, why);
    }
    /* A name that does not exist or cannot be reached has no IPv6 address to find either. */
    for (size_t i = 0;
         last && last->kind != ENTRY_DATA && last->kind != ENTRY_NODATA && i < task->cut.name_count;
         i++)
        if (name_equal(task->cut.names[i].name, entry_name(chain->entries[0])))
            task->cut.names[i].asked_v6 = true;
    for (size_t i = 0; i < TASK_HELPERS; i++)
        if (task->helpers[i] == helper)
            task->helpers[i] = NULL;
    lookup_free(helper);
    if (!exchange_any_open(task))
        task->patience = 0;
    task_wake(task);
}

static bool start_helper(struct task *task, const uint8_t *name, uint16_t type)
{
    size_t slot = 0;
    while (slot < TASK_HELPERS && task->helpers[slot])
        slot++;
    if (slot == TASK_HELPERS)
        return false;
    task->budget->lookups--;
    task_tell(task, "Looking up the name server %s", name_display(name).text);
    task->helpers[slot] =
        lookup_start_helper(task, &(struct lookup_request){.name = name,
                                                           .type = type,
                                                           .done = on_addresses,
                                                           .context = task,
                                                           .takes_unchecked = true});
    return task->helpers[slot];
}

/* A name inside the zone could only be had from the very servers that are missing. */
static struct server_name *choose_name(struct task *task, bool with_glue)
{
    struct cut *cut = &task->cut;
    size_t first =
        cut->name_count ? random_below(&task->resolver->random, (uint32_t)cut->name_count) : 0;
    for (size_t i = 0; i < cut->name_count && cut->names_chased < LIMIT_GLUELESS_NAMES; i++) {
        struct server_name *server = &cut->names[(first + i) % cut->name_count];
        if (!server->asked_v4 && server->has_glue == with_glue &&
            !name_is_within(server->name, cut->zone))
            return server;
    }
    return NULL;
}

bool glueless_chase(struct task *task, bool desperate)
{
    struct cut *cut = &task->cut;
    struct server_name *server = choose_name(task, false);
    if (!server && desperate)
        server = choose_name(task, true);
    if (server && (task->depth >= LIMIT_GLUELESS_DEPTH || !task->budget->lookups)) {
        if (!cut->candidate_count)
            task_blame(task, EDE_NO_REACHABLE_AUTHORITY,
                       "too many name servers without glue depend on one another");
        return false;
    }
    if (server) {
        server->asked_v4 = true;
        cut->names_chased++;
        return start_helper(task, server->name, TYPE_A);
    }
    for (size_t i = 0;
         desperate && task->budget->lookups && !glueless_is_busy(task) && i < cut->name_count;
         i++) {
        if (cut->names[i].asked_v4 && !cut->names[i].asked_v6) {
            cut->names[i].asked_v6 = true;
            return start_helper(task, cut->names[i].name, TYPE_AAAA);
        }
    }
    return false;
}
