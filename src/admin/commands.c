#include "admin/commands.h"

#include <stdlib.h>

#include "admin/status.h"
#include "presentation/name_text.h"
#include "presentation/token.h"

struct commands {
    struct commands_setup setup;
    struct control control;
};

static bool read_name(struct text text, uint8_t name[NAME_SIZE])
{
    struct problem ignored;
    return name_parse(text, NAME_ROOT, name, &ignored);
}

static bool run_reload(struct commands *commands, struct control_caller *caller,
                       const struct token *words)
{
    (void)words;
    return commands->setup.reload(commands->setup.context, caller, false);
}

static bool run_dry_run(struct commands *commands, struct control_caller *caller,
                        const struct token *words)
{
    (void)words;
    return commands->setup.reload(commands->setup.context, caller, true);
}

static bool run_status(struct commands *commands, struct control_caller *caller,
                       const struct token *words)
{
    struct control_reply reply = {0};
    if (text_is(words[0].text, "json")) {
        struct json json = {.out = &reply.results};
        json_open(&json, NULL, '{');
        status_write_json(&commands->setup.subjects, &json);
        json_close(&json, '}');
        buffer_add_u8(&reply.results, '\n');
    } else {
        status_write_text(&commands->setup.subjects, &reply.results);
    }
    control_answer(caller, &reply);
    return true;
}

static bool run_addresses(struct commands *commands, struct control_caller *caller,
                          const struct token *words)
{
    (void)words;
    struct control_reply reply = {0};
    listeners_write_addresses(commands->setup.listeners, &reply.results);
    control_answer(caller, &reply);
    return true;
}

static bool is_within(const uint8_t *name, const void *ancestor)
{
    return name_is_within(name, ancestor);
}

static bool run_flush(struct commands *commands, struct control_caller *caller,
                      const struct token *words)
{
    struct control_reply reply = {0};
    uint8_t name[NAME_SIZE];
    if (!read_name(words[0].text, name))
        return false;
    size_t count = resolver_forget(commands->setup.subjects.upstream->resolver, is_within, name);
    upstream_wake(commands->setup.subjects.upstream);
    buffer_printf(&reply.results, "dropped %zu %s from the cache\n", count,
                  count == 1 ? "entry" : "entries");
    commands->setup.on_flushed(commands->setup.context, caller, &reply);
    return true;
}

static bool run_pause(struct commands *commands, struct control_caller *caller,
                      const struct token *words)
{
    struct control_reply reply = {0};
    uint32_t seconds;
    if (!text_to_duration(words[0].text, INT32_MAX, &seconds))
        return false;
    environment_pause_blocking(commands->setup.subjects.environment, seconds);
    if (seconds)
        buffer_printf(&reply.results, "blocking is paused for %s", duration_text(seconds).text);
    else
        buffer_add_text(&reply.results, "blocking is on again");
    log_info("%s", buffer_text(&reply.results));
    buffer_add_u8(&reply.results, '\n');
    control_answer(caller, &reply);
    return true;
}

static void on_explained(void *caller, struct buffer *text)
{
    control_answer(caller, &(struct control_reply){.results = *text});
}

static bool run_explain(struct commands *commands, struct control_caller *caller,
                        const struct token *words)
{
    struct explain_request request = {
        .question.class = CLASS_IN, .done = on_explained, .context = caller};
    if (!read_name(words[0].text, request.question.name) ||
        !rrtype_parse(words[1].text, &request.question.type) ||
        !address_parse(words[2].text, 0, &request.client))
        return false;
    explainer_start(commands->setup.explainer, &request);
    return true;
}

static void on_request(void *commands, struct control_caller *caller, struct text request)
{
    /* Each is false, and has not answered, if it cannot take the request. */
    static const struct {
        const char *name;
        size_t words;
        bool (*run)(struct commands *commands, struct control_caller *caller,
                    const struct token *words);
    } table[] = {{"reload", 0, run_reload},      {"dry-run", 0, run_dry_run},
                 {"status", 1, run_status},      {"flush", 1, run_flush},
                 {"pause", 1, run_pause},        {"explain", 3, run_explain},
                 {"addresses", 0, run_addresses}};
    struct buffer tokens = {0};
    bool valid = token_split(request, &tokens);
    const struct token *words = BUFFER_ITEMS(&tokens, struct token);
    bool taken = false;
    for (size_t i = 0; valid && !taken && i < COUNT_OF(table); i++)
        taken = BUFFER_COUNT(&tokens, struct token) == table[i].words + 1 &&
                text_is(words[0].text, table[i].name) && table[i].run(commands, caller, words + 1);
    buffer_free(&tokens);
    if (taken)
        return;
    struct control_reply reply = {.status = EXIT_FAILURE};
    buffer_add_text(&reply.messages,
                    "hearth: the running server, version " PACKAGE_VERSION
                    ", cannot take this request; if hearth has been upgraded, restart it\n");
    control_answer(caller, &reply);
}

void commands_listen(struct commands *commands, const char *state)
{
    struct problem problem;
    control_stop_listening(&commands->control);
    if (!control_listen(&commands->control, state, &problem))
        log_warning(
            "no control socket, so reload, status, flush, pause and explain will not work: %s",
            problem.what);
}

bool commands_are_listening(const struct commands *commands)
{
    return commands->control.acceptor;
}

struct commands *commands_new(const struct commands_setup *setup)
{
    struct commands *commands = malloc(sizeof *commands);
    if (!commands)
        return NULL;
    *commands = (struct commands){
        *setup, {.base = setup->base, .on_request = on_request, .context = commands}};
    list_init(&commands->control.callers);
    return commands;
}

void commands_free(struct commands *commands)
{
    if (commands)
        control_close(&commands->control);
    free(commands);
}
