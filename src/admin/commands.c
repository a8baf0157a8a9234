#include "admin/commands.h"

#include <inttypes.h>
#include <stdlib.h>

#include "admin/queries.h"
#include "admin/status.h"
#include "presentation/encoding.h"
#include "presentation/name_text.h"
#include "presentation/token.h"

enum { EXIT_USAGE = 2 };

struct commands {
    struct commands_setup setup;
    struct control control;
};

static bool read_name(struct text text, uint8_t name[NAME_SIZE])
{
    struct problem ignored;
    return name_parse(text, NAME_ROOT, name, &ignored);
}

static void refuse(struct control_caller *caller, int status, struct text why)
{
    struct control_reply reply = {.status = status};
    buffer_add_text(&reply.messages, "hearth: ");
    buffer_add_printable(&reply.messages, why);
    buffer_add_u8(&reply.messages, '\n');
    control_answer(caller, &reply);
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
        status_write_private_json(&commands->setup.subjects, &json);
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
    unblocker_pause(commands->setup.subjects.unblocker, seconds, &reply.results);
    control_answer(caller, &reply);
    return true;
}

static void on_allowed(void *caller, bool has_failed, struct buffer *text)
{
    if (has_failed)
        refuse(caller, EXIT_FAILURE,
               (struct text){buffer_text(text), text->size - (text->size > 0)});
    else
        control_answer(caller, &(struct control_reply){.results = *text});
    if (has_failed)
        buffer_free(text);
}

static bool run_allow(struct commands *commands, struct control_caller *caller,
                      const struct token *words)
{
    uint8_t name[NAME_SIZE];
    uint32_t seconds;
    if (!read_name(words[0].text, name) || !text_to_duration(words[1].text, INT32_MAX, &seconds))
        return false;
    unblocker_allow(commands->setup.subjects.unblocker, name, seconds, true, on_allowed, caller);
    return true;
}

/* Free text comes as `x` and its hexadecimal, so that it is one word even if it is empty. */
static struct text decode(struct text word, struct buffer *storage)
{
    encoding_decode(ENCODING_HEX, text_from(word, word.length > 0), storage);
    return (struct text){buffer_text(storage), storage->failed ? 0 : storage->size};
}

/* The results start with a line that has the number to go on from. */
static bool run_queries(struct commands *commands, struct control_caller *caller,
                        const struct token *words)
{
    struct buffer client = {0};
    struct buffer name = {0};
    struct buffer rows = {0};
    struct control_reply reply = {0};
    struct problem problem;
    struct queries_request request = {.format = text_is(words[1].text, "json") ? QUERIES_JSON_LINES
                                                                               : QUERIES_TEXT,
                                      .only_blocked = text_is(words[2].text, "blocked"),
                                      .client = decode(words[3].text, &client),
                                      .name = decode(words[4].text, &name)};
    text_to_number(words[0].text, UINT64_MAX, &request.from);
    if (queries_write(&commands->setup.subjects, &request, &rows, &problem)) {
        buffer_printf(&reply.results, "%" PRIu64 "\n%s", request.next, buffer_text(&rows));
        reply.results.failed |= rows.failed;
        if (request.missed)
            buffer_printf(&reply.messages,
                          "hearth: %" PRIu64
                          " queries came too fast to be shown; raise log.recent\n",
                          request.missed);
        control_answer(caller, &reply);
    } else {
        refuse(caller, EXIT_FAILURE, text_of(problem.what));
    }
    buffer_free(&client);
    buffer_free(&name);
    buffer_free(&rows);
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
        !rrtype_parse(words[1].text, &request.question.type))
        return false;
    const struct environment *environment = commands->setup.subjects.environment;
    struct device device;
    struct problem problem;
    if (!devices_identify(environment_devices(environment), environment_snapshot(environment),
                          words[2].text, &device, &problem)) {
        refuse(caller, EXIT_USAGE, text_of(problem.what));
        return true;
    }
    request.client = device.address;
    request.mac = device.mac;
    explainer_start(commands->setup.explainer, &request);
    return true;
}

static bool run_signing_task(struct commands *commands, struct control_caller *caller,
                             const struct token *words)
{
    uint8_t zone[NAME_SIZE];
    if (!read_name(words[0].text, zone))
        return false;
    signing_tasks_run(commands->setup.signing, zone, text_is(words[-1].text, "rollover"), caller);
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
    } table[] = {{"reload", 0, run_reload},        {"dry-run", 0, run_dry_run},
                 {"status", 1, run_status},        {"flush", 1, run_flush},
                 {"pause", 1, run_pause},          {"explain", 3, run_explain},
                 {"addresses", 0, run_addresses},  {"allow", 2, run_allow},
                 {"queries", 5, run_queries},      {"ds", 1, run_signing_task},
                 {"rollover", 1, run_signing_task}};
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
            "no control socket, so reload, status, explain and their like will not work: %s; "
            "mend that, and send SIGHUP",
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
