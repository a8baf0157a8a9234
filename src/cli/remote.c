/* The commands that the running server carries out. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/present.h"
#include "cli/question.h"
#include "config/config.h"
#include "net/control.h"
#include "presentation/name_text.h"

enum { OPTION_CONFIG, OPTION_OWN, OPTION_QUIET /* of reload */ };

static int send_request(const struct arguments *arguments, const char *request)
{
    struct arena arena = {0};
    struct problem problem = {.what = "out of memory"};
    struct control_reply reply = {0};
    const char *state = config_find_state(option_value(arguments, OPTION_CONFIG), &arena, &problem);
    int status = EXIT_FAILURE;
    if (state && control_call(state, request, &reply, &problem)) {
        bool is_quiet = option_value(arguments, OPTION_QUIET);
        status = is_quiet || print_result(&reply.results) ? reply.status : EXIT_FAILURE;
        fputs(is_quiet ? "" : buffer_text(&reply.messages), stderr);
    } else {
        command_fail_with(&problem);
    }
    control_reply_free(&reply);
    arena_free(&arena);
    return status;
}

static int run_reload(const struct arguments *arguments)
{
    return send_request(arguments, option_value(arguments, OPTION_OWN) ? "dry-run" : "reload");
}

static int run_status(const struct arguments *arguments)
{
    return send_request(arguments,
                        option_value(arguments, OPTION_OWN) ? "status json" : "status text");
}

static int run_flush(const struct arguments *arguments)
{
    uint8_t name[NAME_SIZE] = {0};
    char request[CONTROL_REQUEST_BYTES];
    if (arguments->operands.count > 1)
        return usage_error(arguments, "flush takes one name, or none for everything");
    if (arguments->operands.count && !name_from_word(arguments, arguments->operands.items[0], name))
        return EXIT_USAGE;
    snprintf(request, sizeof request, "flush %s", name_text(name).text);
    return send_request(arguments, request);
}

static int run_pause(const struct arguments *arguments)
{
    uint32_t seconds;
    char request[32];
    if (arguments->operands.count != 1 ||
        !text_to_duration(text_of(arguments->operands.items[0]), INT32_MAX, &seconds))
        return usage_error(arguments,
                           "pause takes a duration such as 90s, 5m or 1h; 0 ends a pause");
    snprintf(request, sizeof request, "pause %u", seconds);
    return send_request(arguments, request);
}

static int send_for_zone(const struct arguments *arguments, const char *command)
{
    uint8_t zone[NAME_SIZE];
    char request[CONTROL_REQUEST_BYTES];
    if (arguments->operands.count != 1)
        return usage_error(arguments, "%s takes the name of a zone", command);
    if (!name_from_word(arguments, arguments->operands.items[0], zone))
        return EXIT_USAGE;
    snprintf(request, sizeof request, "%s %s", command, name_text(zone).text);
    return send_request(arguments, request);
}

static int run_ds(const struct arguments *arguments)
{
    return send_for_zone(arguments, "ds");
}

static int run_rollover(const struct arguments *arguments)
{
    return send_for_zone(arguments, "rollover");
}

static int run_allow(const struct arguments *arguments)
{
    uint8_t name[NAME_SIZE];
    uint32_t seconds = 3600;
    char request[CONTROL_REQUEST_BYTES];
    const struct values *operands = &arguments->operands;
    if (!operands->count || operands->count > 2 ||
        (operands->count == 2 &&
         !text_to_duration(text_of(operands->items[1]), INT32_MAX, &seconds)))
        return usage_error(arguments,
                           "allow takes a name, and a duration such as 5m or 1h; 0 ends it");
    if (strpbrk(operands->items[0], "/:"))
        return usage_error(arguments, "allow takes a name such as example.org, not a URL");
    if (!name_from_word(arguments, operands->items[0], name))
        return EXIT_USAGE;
    snprintf(request, sizeof request, "allow %s %u", name_text(name).text, seconds);
    return send_request(arguments, request);
}

/* The server finds out what it stands for. */
static bool is_client(struct text text)
{
    for (size_t i = 0; i < text.length; i++)
        if ((uint8_t)text.data[i] < 0x80 && !isalnum((uint8_t)text.data[i]) &&
            !strchr(".:-_%[]", text.data[i]))
            return false;
    return text.length && text.length < NAME_SIZE;
}

static int run_explain(const struct arguments *arguments)
{
    const char *client_text = option_value(arguments, OPTION_OWN);
    struct question question;
    char request[CONTROL_REQUEST_BYTES];
    struct text client = text_trim(text_of(client_text ? client_text : "127.0.0.1"));
    if (!is_client(client))
        return usage_error(arguments,
                           "--client needs an IP address, a MAC address or a name, not '%s'",
                           client_text);
    if (!question_from_words(arguments, arguments->operands, false, &question))
        return EXIT_USAGE;
    snprintf(request, sizeof request, "explain %s TYPE%u %.*s", name_text(question.name).text,
             question.type, (int)client.length, client.data);
    return send_request(arguments, request);
}

const struct command command_reload = {
    "reload",
    "",
    "Have the server read its files again, and show what changed.",
    {CONFIG_OPTION,
     {"dry-run", 0, NULL, "only show what would change"},
     {"quiet", 'q', NULL, "leave the changes and mistakes to the server's log"}},
    run_reload};
const struct command command_status = {"status",
                                       "",
                                       "Show the server's zones, cache, upstreams and query rates.",
                                       {CONFIG_OPTION, JSON_OPTION},
                                       run_status};
const struct command command_flush = {"flush",
                                      "[NAME]",
                                      "Drop a name and all below it from the cache, or everything.",
                                      {CONFIG_OPTION},
                                      run_flush};
const struct command command_pause = {
    "pause", "DURATION", "Suspend blocking for a while.", {CONFIG_OPTION}, run_pause};
const struct command command_explain = {
    "explain",
    "NAME [TYPE]",
    "Ask the server why it gives that answer.",
    {CONFIG_OPTION, {"client", 0, "CLIENT", "answer as for this address, MAC address or name"}},
    run_explain};
const struct command command_allow = {"allow",
                                      "NAME [DURATION]",
                                      "Unblock a name and all below it for a while.",
                                      {CONFIG_OPTION},
                                      run_allow};
const struct command command_ds = {
    "ds", "ZONE", "Print what the registrar needs for a signed zone.", {CONFIG_OPTION}, run_ds};
const struct command command_rollover = {
    "rollover", "ZONE", "Start replacing a signed zone's key.", {CONFIG_OPTION}, run_rollover};
