#include "server/commands.h"

#include <stdlib.h>

#include "presentation/name_text.h"
#include "presentation/token.h"
#include "server/explain.h"
#include "server/reload.h"
#include "server/status.h"

static bool read_name(struct text text, uint8_t name[NAME_SIZE])
{
    struct problem ignored;
    return name_parse(text, NAME_ROOT, name, &ignored);
}

static bool run_reload(struct server *server, struct control_caller *caller,
                       const struct token *words)
{
    (void)words;
    if (!buffer_reserve(&server->reload_callers, sizeof(struct waiting_caller)))
        return false;
    buffer_add(&server->reload_callers, &(struct waiting_caller){caller},
               sizeof(struct waiting_caller));
    reload_start(server);
    return true;
}

static bool run_status(struct server *server, struct control_caller *caller,
                       const struct token *words)
{
    struct control_reply reply = {0};
    if (text_is(words[0].text, "json")) {
        struct json json = {.out = &reply.results};
        json_open(&json, NULL, '{');
        status_write_json(server, &json);
        json_close(&json, '}');
        buffer_add_u8(&reply.results, '\n');
    } else {
        status_write_text(server, &reply.results);
    }
    control_answer(caller, &reply);
    return true;
}

static bool is_within(const uint8_t *name, const void *ancestor)
{
    return name_is_within(name, ancestor);
}

static bool run_flush(struct server *server, struct control_caller *caller,
                      const struct token *words)
{
    struct control_reply reply = {0};
    uint8_t name[NAME_SIZE];
    if (!read_name(words[0].text, name))
        return false;
    size_t count = resolver_forget(server->upstream.resolver, is_within, name);
    upstream_wake(&server->upstream);
    buffer_printf(&reply.results, "dropped %zu %s from the cache\n", count,
                  count == 1 ? "entry" : "entries");
    control_answer(caller, &reply);
    return true;
}

static bool run_pause(struct server *server, struct control_caller *caller,
                      const struct token *words)
{
    struct control_reply reply = {0};
    uint32_t seconds;
    if (!text_to_duration(words[0].text, INT32_MAX, &seconds))
        return false;
    server->paused_until = clock_nanoseconds() + seconds * UINT64_C(1000000000);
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

static bool run_explain(struct server *server, struct control_caller *caller,
                        const struct token *words)
{
    struct explain_request request = {
        .question.class = CLASS_IN, .done = on_explained, .context = caller};
    if (!read_name(words[0].text, request.question.name) ||
        !rrtype_parse(words[1].text, &request.question.type) ||
        !address_parse(words[2].text, 0, &request.client))
        return false;
    explain_start(server, &request);
    return true;
}

static void on_request(void *server, struct control_caller *caller, struct text request)
{
    /* Each is false, and has not answered, if it cannot take the request. */
    static const struct {
        const char *name;
        size_t words;
        bool (*run)(struct server *server, struct control_caller *caller,
                    const struct token *words);
    } commands[] = {{"reload", 0, run_reload},
                    {"status", 1, run_status},
                    {"flush", 1, run_flush},
                    {"pause", 1, run_pause},
                    {"explain", 3, run_explain}};
    struct buffer tokens = {0};
    bool valid = token_split(request, &tokens);
    const struct token *words = BUFFER_ITEMS(&tokens, struct token);
    bool taken = false;
    for (size_t i = 0; valid && !taken && i < COUNT_OF(commands); i++)
        taken = BUFFER_COUNT(&tokens, struct token) == commands[i].words + 1 &&
                text_is(words[0].text, commands[i].name) &&
                commands[i].run(server, caller, words + 1);
    buffer_free(&tokens);
    if (taken)
        return;
    struct control_reply reply = {.status = EXIT_FAILURE};
    buffer_add_text(&reply.messages,
                    "hearth: the running server, version " PACKAGE_VERSION
                    ", cannot take this request; if hearth has been upgraded, restart it\n");
    control_answer(caller, &reply);
}

void commands_listen(struct server *server, const char *state)
{
    struct problem problem;
    server->control.base = server->base;
    server->control.on_request = on_request;
    server->control.context = server;
    control_stop_listening(&server->control);
    if (!control_listen(&server->control, state, &problem))
        log_warning(
            "no control socket, so reload, status, flush, pause and explain will not work: %s",
            problem.what);
}
