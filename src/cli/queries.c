/* Prints the running server's recent queries, and follows them. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "cli/command.h"
#include "cli/present.h"
#include "config/config.h"
#include "net/control.h"
#include "presentation/encoding.h"

enum { OPTION_CONFIG, OPTION_CLIENT, OPTION_NAME, OPTION_BLOCKED, OPTION_FOLLOW, OPTION_JSON };
enum { POLL_NANOSECONDS = 200000000, LONGEST_FILTER = 255 };

static void add_free_text(struct buffer *request, const char *text)
{
    struct text trimmed = text_trim(text_of(text ? text : ""));
    buffer_add_text(request, " x");
    encoding_encode(ENCODING_HEX, (const uint8_t *)trimmed.data, trimmed.length, request);
}

/* Prints those from that number on, and moves it past them. -1 if the server cannot be reached. */
static int print_from(const struct arguments *arguments, const char *state, uint64_t *number,
                      struct problem *problem)
{
    struct buffer request = {0};
    struct buffer rows = {0};
    struct control_reply reply = {0};
    int status = -1;
    buffer_printf(&request, "queries %" PRIu64 " %s %s", *number,
                  option_value(arguments, OPTION_JSON) ? "json" : "text",
                  option_value(arguments, OPTION_BLOCKED) ? "blocked" : "all");
    add_free_text(&request, option_value(arguments, OPTION_CLIENT));
    add_free_text(&request, option_value(arguments, OPTION_NAME));
    if (control_call(state, buffer_text(&request), &reply, problem)) {
        struct text rest = text_of(buffer_text(&reply.results));
        text_to_number(text_take_line(&rest), UINT64_MAX, number);
        buffer_add(&rows, rest.data, rest.length);
        fputs(buffer_text(&reply.messages), stderr);
        status = print_result(&rows) ? reply.status : EXIT_FAILURE;
    }
    control_reply_free(&reply);
    buffer_free(&request);
    return status;
}

/* It outlasts a restart of the server. */
static int follow(const struct arguments *arguments, const char *state, uint64_t number)
{
    struct problem problem;
    for (int status = EXIT_SUCCESS;;) {
        nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
        bool was_there = status == EXIT_SUCCESS;
        status = print_from(arguments, state, &number, &problem);
        if (status > 0)
            return status;
        if (status < 0 && was_there)
            command_fail("the server has gone; waiting for it");
    }
}

static int run(const struct arguments *arguments)
{
    for (int option = OPTION_CLIENT; option <= OPTION_NAME; option++)
        if (option_value(arguments, option) &&
            strlen(option_value(arguments, option)) > LONGEST_FILTER)
            return usage_error(arguments, "--%s is longer than any name",
                               arguments->command->options[option].name);
    struct arena arena = {0};
    struct problem problem = {.what = "out of memory"};
    uint64_t number = 0;
    const char *state = config_find_state(option_value(arguments, OPTION_CONFIG), &arena, &problem);
    int status = state ? print_from(arguments, state, &number, &problem) : -1;
    if (status < 0)
        status = command_fail_with(&problem);
    else if (!status && option_value(arguments, OPTION_FOLLOW))
        status = follow(arguments, state, number);
    arena_free(&arena);
    return status;
}

const struct command command_queries = {
    "queries",
    "",
    "Show the server's recent queries, the oldest first.",
    {
        CONFIG_OPTION,
        {"client", 0, "CLIENT", "only those of this address, prefix, MAC address or name"},
        {"name", 0, "TEXT", "only names that have this text"},
        {"blocked", 0, NULL, "only those that were blocked"},
        {"follow", 'f', NULL, "go on as more come"},
        JSON_OPTION,
    },
    run,
};
