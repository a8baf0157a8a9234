/* Tells whether the server on this machine answers, for a container's health check. */
#include <stdio.h>
#include <stdlib.h>

#include "cli/command.h"
#include "config/config.h"
#include "dns/writer.h"
#include "net/client.h"
#include "net/control.h"
#include "os/random.h"

enum { OPTION_CONFIG };
enum { TIMEOUT_MS = 2000, ADDRESSES_TO_TRY = 2 };

/* The server knows best, as flags or a broken edit may set it apart from its config. False if it
 * does not say. */
static bool find_addresses(const char *path, struct buffer *addresses)
{
    struct arena arena = {0};
    struct problem problem;
    struct control_reply reply = {0};
    const char *state = config_find_state(path, &arena, &problem);
    bool has_replied = state && control_call(state, "addresses", &reply, &problem);
    if (has_replied) {
        struct address address;
        for (struct text rest = text_of(buffer_text(&reply.results)); rest.length;)
            if (address_parse(text_take_line(&rest), DNS_PORT, &address))
                buffer_add(addresses, &address, sizeof address);
    }
    struct diagnostics list = {0};
    struct config *config =
        addresses->size ? NULL : config_load(&(struct config_flags){.path = path}, &list);
    if (config)
        buffer_add(addresses, config->listen, config->listen_count * sizeof *config->listen);
    else
        print_diagnostics(&list);
    config_release(config);
    diagnostics_free(&list);
    control_reply_free(&reply);
    arena_free(&arena);
    return has_replied;
}

static bool answers(struct address address, struct problem *problem)
{
    static struct client_exchange exchange;
    uint8_t query[QUERY_MAX_SIZE];
    if (address_is_wildcard(&address))
        address_parse(text_of(address.size == 4 ? "127.0.0.1" : "::1"), address.port, &address);
    exchange.server = address;
    exchange.query = query;
    exchange.query_size = write_query(query, (uint16_t)random_key().words[0], 0,
                                      (const uint8_t *)"\11localhost", TYPE_A, EDNS_NONE);
    exchange.timeout_ms = TIMEOUT_MS;
    bool has_answered = client_ask(&exchange, problem);
    exchange.query = NULL;
    if (has_answered)
        printf("hearth answers on %s\n", address_text(&address).text);
    return has_answered;
}

static int run(const struct arguments *arguments)
{
    struct buffer addresses = {0};
    struct problem problem = {.what = "cannot tell where hearth listens"};
    bool is_well =
        find_addresses(option_value(arguments, OPTION_CONFIG), &addresses) && !addresses.size;
    if (is_well)
        puts("hearth runs, and listens only for TLS or HTTPS");
    size_t count = MIN_OF(BUFFER_COUNT(&addresses, struct address), (size_t)ADDRESSES_TO_TRY);
    for (size_t i = 0; i < count && !is_well; i++)
        is_well = answers(BUFFER_ITEMS(&addresses, struct address)[i], &problem);
    buffer_free(&addresses);
    return is_well ? EXIT_SUCCESS : command_fail("%s", problem.what);
}

const struct command command_health = {
    "health", "", "Exit 0 if the server answers a query.", {CONFIG_OPTION}, run};
