#include "resolve/glueless.h"

#include "presentation/name_text.h"
#include "resolve/cut.h"
#include "resolve/exchange.h"
#include "resolve/lookup.h"
#include "resolve/steps.h"
#include "resolve/task.h"

bool glueless_is_busy(const struct task *task)
{
    for (size_t i = 0; i < TASK_SUBQUERIES; i++)
        if (task->subqueries[i])
            return true;
    return false;
}

static void on_addresses(struct lookup *subquery, void *context)
{
    struct task *task = context;
    const struct chain *chain = lookup_chain(subquery);
    const struct cache_entry *last = chain->count ? chain->entries[chain->count - 1] : NULL;
    if (last && last->kind == ENTRY_DATA)
        cut_add_addresses(task, last);
    if (last && !task->cut.candidate_count && last->kind != ENTRY_DATA &&
        subquery->type == TYPE_A) {
        enum extended_error error = EDE_NO_REACHABLE_AUTHORITY;
        const char *why =
            last->kind == ENTRY_FAILURE ? entry_failure(last, &error) : "it has no address";
        task_set_error(task, error, "name server %s: %s",
                       name_display(entry_name(chain->entries[0])).text, why);
    }
    /* A name that does not exist or cannot be reached has no IPv6 address to find either. */
    for (size_t i = 0;
         last && last->kind != ENTRY_DATA && last->kind != ENTRY_NODATA && i < task->cut.name_count;
         i++)
        if (name_equal(task->cut.names[i].name, entry_name(chain->entries[0])))
            task->cut.names[i].asked_v6 = true;
    for (size_t i = 0; i < TASK_SUBQUERIES; i++)
        if (task->subqueries[i] == subquery)
            task->subqueries[i] = NULL;
    lookup_free(subquery);
    if (!exchange_any_open(task))
        task->next_query_at = 0;
    task_wake(task);
}

static bool start_subquery(struct task *task, const uint8_t *name, uint16_t type)
{
    size_t slot = 0;
    while (slot < TASK_SUBQUERIES && task->subqueries[slot])
        slot++;
    if (slot == TASK_SUBQUERIES)
        return false;
    task->budget->lookups--;
    task_report(task, "Looking up the name server %s", name_display(name).text);
    task->subqueries[slot] =
        lookup_start_subquery(task, &(struct lookup_request){.name = name,
                                                             .type = type,
                                                             .done = on_addresses,
                                                             .context = task,
                                                             .takes_unchecked = true});
    return task->subqueries[slot];
}

/* A name inside the zone could only be had from the very servers that are missing. */
static struct server_name *choose_name(struct task *task, bool with_glue)
{
    struct cut *cut = &task->cut;
    size_t first =
        cut->name_count ? random_below(&task->resolver->random, (uint32_t)cut->name_count) : 0;
    for (size_t i = 0; i < cut->name_count && cut->names_looked_up < LIMIT_GLUELESS_NAMES; i++) {
        struct server_name *server = &cut->names[(first + i) % cut->name_count];
        if (!server->asked_v4 && server->has_glue == with_glue &&
            !name_is_within(server->name, cut->zone))
            return server;
    }
    return NULL;
}

bool glueless_look_up(struct task *task, bool last_resort)
{
    struct cut *cut = &task->cut;
    struct server_name *server = choose_name(task, false);
    if (!server && last_resort)
        server = choose_name(task, true);
    if (server && (task->depth >= LIMIT_GLUELESS_DEPTH || !task->budget->lookups)) {
        if (!cut->candidate_count)
            task_set_error(task, EDE_NO_REACHABLE_AUTHORITY,
                           "too many name servers without glue depend on one another");
        return false;
    }
    if (server) {
        server->asked_v4 = true;
        cut->names_looked_up++;
        return start_subquery(task, server->name, TYPE_A);
    }
    for (size_t i = 0;
         last_resort && task->budget->lookups && !glueless_is_busy(task) && i < cut->name_count;
         i++) {
        if (cut->names[i].asked_v4 && !cut->names[i].asked_v6) {
            cut->names[i].asked_v6 = true;
            return start_subquery(task, cut->names[i].name, TYPE_AAAA);
        }
    }
    return false;
}
