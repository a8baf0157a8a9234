#include <stdlib.h>

#include "base/limits.h"
#include "cli/command.h"
#include "server/server.h"

enum { OPTION_CONFIG, OPTION_LISTEN, OPTION_ZONES, OPTION_START, OPTION_RESOLVER, OPTION_WATCH };

static struct flag_values flag(const struct arguments *arguments, int option)
{
    return (struct flag_values){arguments->options[option].items, arguments->options[option].count};
}

static bool check_addresses(const struct arguments *arguments, int option)
{
    struct flag_values values = flag(arguments, option);
    const char *name = arguments->command->options[option].name;
    if (values.count > LIMIT_CUT_ADDRESSES)
        return !usage_error(arguments, "--%s may be given %d times at most", name,
                            LIMIT_CUT_ADDRESSES);
    for (size_t i = 0; i < values.count; i++) {
        struct upstream upstream;
        struct arena arena = {0};
        struct problem problem;
        struct text text = text_of(values.items[i]);
        bool valid = option == OPTION_RESOLVER
                         ? config_parse_forwarder(text, &arena, &upstream, &problem)
                         : config_parse_address(text, &upstream.address, &problem);
        arena_free(&arena);
        if (!valid)
            return !usage_error(arguments, "--%s: %s; %s", name, problem.what, problem.fix);
    }
    return true;
}

static int run(const struct arguments *arguments)
{
    if (!check_addresses(arguments, OPTION_LISTEN) || !check_addresses(arguments, OPTION_START) ||
        !check_addresses(arguments, OPTION_RESOLVER))
        return EXIT_USAGE;
    struct config_flags flags = {.path = option_value(arguments, OPTION_CONFIG),
                                 .listen = flag(arguments, OPTION_LISTEN),
                                 .zones = flag(arguments, OPTION_ZONES),
                                 .start = flag(arguments, OPTION_START),
                                 .forward = flag(arguments, OPTION_RESOLVER),
                                 .watches = option_value(arguments, OPTION_WATCH)};
    return server_run(&flags);
}

const struct command command_serve = {
    "serve",
    "",
    "Serve the zones and resolve other names; SIGHUP reloads.",
    {
        CONFIG_OPTION,
        {"listen", 0, "ADDR", "an address to answer on; may be repeated"},
        {"zones", 0, "PATH", "a zone file, or a folder of them; may be repeated"},
        {"start", 0, "ADDR", "a server to start resolving from; may be repeated"},
        {"resolver", 0, "ADDR", "a recursive server to forward to; may be repeated"},
        {"watch", 0, NULL, "reload whenever the config, a zone or a list is saved"},
    },
    run,
};
