#include "cli/trace.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/command.h"
#include "dns/reply.h"
#include "dnssec/time_server.h"
#include "net/upstream.h"
#include "os/clock.h"

struct trace {
    FILE *steps;
    bool done;
};

static void on_step(void *context, unsigned depth, const char *line)
{
    struct trace *trace = context;
    fprintf(trace->steps, "%*s%s\n", (int)depth * 4, "", line);
    fflush(trace->steps);
}

static void on_done(struct lookup *lookup, void *context)
{
    (void)lookup;
    ((struct trace *)context)->done = true;
}

/* The links as the reply that a server would make of them. */
static int present_chain(const struct question *question, const struct chain *chain,
                         enum style style)
{
    static struct reply reply;
    static uint8_t wire[MESSAGE_MAX_SIZE];
    const struct cache_entry *last = chain->count ? chain->entries[chain->count - 1] : NULL;
    enum extended_error error;
    if (!last || last->kind == ENTRY_FAILURE || last->security == SECURITY_BOGUS)
        return command_fail("no answer: %s", last ? entry_failure(last, &error) : "out of memory");
    reply.rcode = entry_rcode(last);
    for (size_t i = 0; i < chain->count; i++)
        for (struct entry_walk walk = {.entry = chain->entries[i]}; entry_walk_next(&walk);)
            if (walk.set.type != TYPE_RRSIG || question->type == TYPE_RRSIG)
                reply_add(&reply, walk.section, walk.owner, walk.set);
    struct query query = {.has_questions = true, .question = *question};
    query.header.counts[SECTION_QUESTION] = 1;
    if (style == STYLE_DIG || style == STYLE_LAYOUT)
        puts("");
    return !present_message(style, wire, reply_write(&reply, &query, NULL, 0, wire, sizeof wire));
}

static int resolve(const struct question *question, const struct resolver_settings *settings,
                   enum style style)
{
    struct trace trace = {.steps = style == STYLE_JSON ? stderr : stdout};
    struct upstream_driver driver = {.base = event_base_new()};
    struct epoch epoch;
    struct cache cache;
    epoch_init(&epoch);
    signal(SIGPIPE, SIG_IGN);
    struct lookup *lookup = NULL;
    if (cache_init(&cache, &epoch, (struct cache_limits){.bytes = 1 << 20}) && driver.base &&
        upstream_open(&driver, &cache, settings))
        lookup =
            lookup_start(driver.resolver,
                         &(struct lookup_request){.name = question->name,
                                                  .type = question->type,
                                                  .done = on_done,
                                                  .context = &trace,
                                                  .for_time_server = is_time_server(question->name),
                                                  .observe = on_step},
                         clock_nanoseconds());
    if (lookup)
        upstream_wake(&driver);
    while (lookup && !trace.done)
        event_base_loop(driver.base, EVLOOP_ONCE);
    int status = lookup ? present_chain(question, lookup_chain(lookup), style)
                        : command_fail("out of memory");
    lookup_free(lookup);
    upstream_close(&driver);
    cache_free(&cache);
    epoch_free(&epoch);
    if (driver.base)
        event_base_free(driver.base);
    return status;
}

int trace_question(const struct question *question, const struct config_flags *flags, uint16_t port,
                   enum style style)
{
    struct diagnostics list = {.colour = stderr_takes_colour()};
    struct config *config = config_load(flags, &list);
    if (!print_diagnostics(&list))
        return EXIT_FAILURE;
    struct resolver_settings settings = config->resolver;
    settings.asks_in_full = true;
    settings.port = port ? port : settings.port;
    if (flags->start.count)
        settings.forward.count = 0;
    int status = resolve(question, &settings, style);
    config_release(config);
    return status;
}
