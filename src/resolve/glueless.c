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

static void wake(struct task *task)
{
    if (!exchange_any_open(task))
        task->next_query_at = 0;
    task_wake(task);
}

/* A lookup that was stopped for its budget says nothing of the name. */
static void allow_another_try(struct cut *cut, const uint8_t *name)
{
    for (struct server_name *server = cut->names; server < cut->names + cut->name_count; server++) {
        if (server->asked_v4 && name_equal(server->name, name)) {
            server->asked_v4 = server->asked_v6 = false;
            cut->names_looked_up -= cut->names_looked_up > 0;
        }
    }
}

static void on_addresses(struct lookup *subquery, void *context)
{
    struct task *task = context;
    const struct chain *chain = lookup_chain(subquery);
    const struct cache_entry *last = chain->count ? chain->entries[chain->count - 1] : NULL;
    if (last && last->kind == ENTRY_DATA)
        cut_add_addresses(task, last, NULL);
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
    /* A denial from the cache has cost its owner no query. */
    if (last && last->kind == ENTRY_NXDOMAIN && subquery->type == TYPE_A &&
        last->stored_ms < subquery->started && task->cut.names_looked_up)
        task->cut.names_looked_up--;
    if (subquery->is_optional && !budget_has_spare(task->budget) &&
        (!last || last->kind == ENTRY_FAILURE))
        allow_another_try(&task->cut, last ? entry_name(chain->entries[0]) : subquery->name);
    for (size_t i = 0; i < TASK_SUBQUERIES; i++)
        if (task->subqueries[i] == subquery)
            task->subqueries[i] = NULL;
    lookup_free(subquery);
    wake(task);
}

/* The request needs only its question, and how it differs from the usual. */
static bool start_subquery(struct task *task, struct lookup_request request)
{
    size_t slot = 0;
    while (slot < TASK_SUBQUERIES && task->subqueries[slot])
        slot++;
    if (slot == TASK_SUBQUERIES)
        return false;
    task->budget->lookups--;
    task_report(task, "Looking up the name server %s", name_display(request.name).text);
    request.done = on_addresses;
    request.context = task;
    request.takes_unchecked = true;
    task->subqueries[slot] = lookup_start_subquery(task, &request);
    return task->subqueries[slot];
}

/* A cached address that fails may have changed, unless it has only just been fetched. */
static bool is_worth_fetching_again(const struct task *task, const uint8_t *host)
{
    struct resolver *resolver = task->resolver;
    uint8_t name[NAME_SIZE];
    name_copy_lower(name, host);
    const struct cache_entry *entry =
        cache_find_answer(resolver->cache, name, TYPE_A, resolver->now, true);
    return entry && resolver->now - entry->stored_ms > LIMIT_FAILURE_TTL * UINT64_C(1000);
}

static bool look_up(struct task *task, struct server_name *server, bool is_optional)
{
    server->asked_v4 = true;
    task->cut.names_looked_up++;
    if (!server->has_address)
        cut_add_parent_glue(task, server->name);
    return start_subquery(
        task, (struct lookup_request){.name = server->name,
                                      .type = TYPE_A,
                                      .is_optional = is_optional,
                                      .skips_cache = server->has_address &&
                                                     is_worth_fetching_again(task, server->name)});
}

/* A name inside the zone could only be had from the very servers that are missing. */
static struct server_name *choose_name(struct task *task, bool with_address)
{
    struct cut *cut = &task->cut;
    size_t first =
        cut->name_count ? random_below(&task->resolver->random, (uint32_t)cut->name_count) : 0;
    for (size_t i = 0; i < cut->name_count && cut->names_looked_up < LIMIT_GLUELESS_NAMES; i++) {
        struct server_name *server = &cut->names[(first + i) % cut->name_count];
        if (!server->asked_v4 && server->has_address == with_address &&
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
    if (server && (task->depth >= LIMIT_GLUELESS_DEPTH || !task->budget->lookups ||
                   (task->is_optional && !budget_has_spare(task->budget)))) {
        if (!cut->candidate_count)
            task_set_error(task, EDE_NO_REACHABLE_AUTHORITY,
                           "too many name servers without glue depend on one another");
        return false;
    }
    if (server)
        return look_up(task, server, false);
    for (size_t i = 0;
         last_resort && task->budget->lookups && !glueless_is_busy(task) && i < cut->name_count;
         i++) {
        if (cut->names[i].asked_v4 && !cut->names[i].asked_v6) {
            cut->names[i].asked_v6 = true;
            return start_subquery(
                task, (struct lookup_request){.name = cut->names[i].name, .type = TYPE_AAAA});
        }
    }
    return false;
}

void glueless_look_ahead(struct task *task)
{
    struct cut *cut = &task->cut;
    if (task->depth || (cut->from_cache && cut->candidate_count))
        return;
    for (struct server_name *server;
         task_may_work_ahead(task) && (server = choose_name(task, false));)
        look_up(task, server, true);
}

void glueless_share_glue(struct task *task, const struct cache_entry *delegation)
{
    for (struct list *link = task->waiters.next; link != &task->waiters; link = link->next) {
        const struct lookup *subquery = CONTAINER_OF(link, struct lookup, waiting);
        struct task *parent = subquery->parent;
        if (subquery->done != on_addresses)
            continue;
        size_t before = parent->cut.candidate_count;
        cut_add_addresses(parent, delegation, task->name);
        if (parent->cut.candidate_count > before)
            wake(parent);
    }
}

void glueless_add_parent_glue(struct task *task)
{
    for (size_t i = 0; i < task->cut.name_count; i++)
        cut_add_parent_glue(task, task->cut.names[i].name);
}
