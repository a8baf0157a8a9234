/* The commands that ask, let time pass, and check what came of it. */
#include <string.h>

#include "presentation/name_text.h"
#include "presentation/rdata_text.h"
#include "script.h"

struct text script_rest(const struct script *script, size_t first)
{
    const struct token *last = &script->words[script->count - 1];
    const char *start = script->words[first].text.data - script->words[first].quoted;
    return (struct text){start,
                         (size_t)(last->text.data + last->text.length + last->quoted - start)};
}

static bool read_question(struct script *script, uint8_t name[NAME_SIZE], uint16_t *type)
{
    if (script->expected == script->last_asked)
        script->world->queries = script->world->log.size = 0;
    return name_parse(script->words[0].text, NAME_ROOT, name, &script->problem) &&
           (rrtype_parse(script->words[1].text, type) ||
            problem_set(&script->problem, "not a type"));
}

static bool ask(struct script *script)
{
    uint8_t name[NAME_SIZE];
    uint16_t type;
    if (!read_question(script, name, &type))
        return false;
    script->asked[script->last_asked++] = world_ask(script->world, name, type);
    return true;
}

static bool refresh(struct script *script)
{
    uint8_t name[NAME_SIZE];
    uint16_t type;
    if (!read_question(script, name, &type))
        return false;
    resolver_refresh(script->world->resolver, name, type, script->world->now * 1000000);
    return true;
}

static bool warm_up(struct script *script)
{
    resolver_warm_up(script->world->resolver, script->world->now * 1000000);
    return true;
}

static bool let_time_pass(struct script *script)
{
    uint32_t seconds;
    if (!text_to_duration(script->words[0].text, TTL_MAX, &seconds))
        return problem_set(&script->problem, "not a duration");
    world_run(script->world, script->world->now + seconds * UINT64_C(1000), NULL);
    return true;
}

static const struct cache_entry *last_link(const struct script *script)
{
    const struct chain *chain = lookup_chain(script->ask->lookup);
    return chain->entries[chain->count - 1];
}

/* "-> target. -> target. data, data", "NXDOMAIN", "stale data", and so on. */
static void describe(const struct lookup *lookup, struct buffer *out)
{
    static const char *const kinds[] = {"", "-> ", "NODATA", "NXDOMAIN", "YXDOMAIN", "SERVFAIL"};
    const struct chain *chain = lookup_chain(lookup);
    for (size_t i = chain->entries[chain->count - 1]->kind == ENTRY_FAILURE ? chain->count - 1 : 0;
         i < chain->count; i++) {
        const struct cache_entry *entry = chain->entries[i];
        buffer_printf(out, "%s%s%s", out->size ? " " : "",
                      lookup_link_is_stale(lookup, i) ? "stale " : "", kinds[entry->kind]);
        struct rrset set =
            entry->kind <= ENTRY_ALIAS ? entry_rrset(entry, entry->type) : (struct rrset){0};
        for (struct rdata rdata; rrset_next(&set, &rdata);
             buffer_add_text(out, set.size ? ", " : ""))
            rdata_print(out, set.type, rdata);
    }
}

static bool expect(struct script *script)
{
    if (script->expected == script->last_asked)
        return problem_set(&script->problem, "nothing was asked");
    script->ask = script->asked[script->expected++];
    world_run(script->world, script->ask->started + 10000, script->ask);
    if (!script->ask->ended)
        return problem_set(&script->problem, "no answer within ten seconds");
    struct buffer got = {0};
    enum extended_error error;
    describe(script->ask->lookup, &got);
    bool same = text_is(script_rest(script, 0), buffer_text(&got)) ||
                problem_set(&script->problem, "got: %s %s", buffer_text(&got),
                            last_link(script)->kind == ENTRY_FAILURE
                                ? entry_failure(last_link(script), &error)
                                : "");
    buffer_free(&got);
    script->checks++;
    return same;
}

/* "N", "<= N" or ">= N" */
static bool compare(struct script *script, uint64_t got)
{
    uint64_t wanted;
    if (!text_to_number(script->words[script->count - 1].text, UINT64_MAX, &wanted))
        return problem_set(&script->problem, "not a number");
    struct text how = script->words[0].text;
    return (text_is(how, "<=")   ? got <= wanted
            : text_is(how, ">=") ? got >= wanted
                                 : got == wanted) ||
           problem_set(&script->problem, "got %llu", (unsigned long long)got);
}

static bool check_queries(struct script *script)
{
    return compare(script, script->world->queries);
}

static bool check_time(struct script *script)
{
    return script->ask && compare(script, script->ask->ended - script->ask->started);
}

static bool check_ttl(struct script *script)
{
    return script->ask && compare(script, entry_ttl_left(last_link(script), script->world->now));
}

static bool contains(const char *all, struct text part)
{
    return memmem(all, strlen(all), part.data, part.length);
}

static bool check_reason(struct script *script)
{
    enum extended_error error;
    const char *reason = script->ask && (last_link(script)->kind == ENTRY_FAILURE ||
                                         last_link(script)->security == SECURITY_BOGUS)
                             ? entry_failure(last_link(script), &error)
                             : "";
    return contains(reason, script_rest(script, 0)) ||
           problem_set(&script->problem, "the reason is: %s", reason);
}

static bool check_security(struct script *script)
{
    const char *got = script->ask ? security_names[last_link(script)->security] : "";
    return text_is(script_rest(script, 0), got) || problem_set(&script->problem, "got: %s", got);
}

static bool check_sent(struct script *script)
{
    return contains(buffer_text(&script->world->log), script_rest(script, 0)) ||
           problem_set(&script->problem, "no such query was sent");
}

static bool check_not_sent(struct script *script)
{
    return !check_sent(script) || problem_set(&script->problem, "such a query was sent");
}

/* COUNT TEXT */
static bool check_times_sent(struct script *script)
{
    struct text part = script_rest(script, 1);
    const char *at = buffer_text(&script->world->log);
    uint64_t wanted;
    uint64_t got = 0;
    for (; (at = memmem(at, strlen(at), part.data, part.length)); at++)
        got++;
    return (text_to_number(script->words[0].text, UINT64_MAX, &wanted) && got == wanted) ||
           problem_set(&script->problem, "got %llu", (unsigned long long)got);
}

const struct script_command check_commands[] = {
    {"ask", 2, ask},
    {"refresh", 2, refresh},
    {"wait", 1, let_time_pass},
    {"expect", 1, expect},
    {"queries", 1, check_queries},
    {"took", 1, check_time},
    {"ttl", 1, check_ttl},
    {"because", 1, check_reason},
    {"security", 1, check_security},
    {"sent", 1, check_sent},
    {"not-sent", 1, check_not_sent},
    {"times-sent", 2, check_times_sent},
    {"warm-up", 0, warm_up},
    {0},
};
