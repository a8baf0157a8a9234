#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/question.h"
#include "cli/secure_query.h"
#include "cli/trace.h"
#include "config/config.h"
#include "dns/writer.h"
#include "net/client.h"
#include "os/clock.h"
#include "os/random.h"

enum {
    OPTION_PORT,
    OPTION_REVERSE,
    OPTION_TCP,
    OPTION_DNSSEC,
    OPTION_TRACE,
    OPTION_SHORT,
    OPTION_JSON,
    OPTION_HEX,
    OPTION_CONFIG,
    OPTION_CA_FILE
};
enum { TRIES = 3, FIRST_TIMEOUT_MS = 1500, TCP_TIMEOUT_MS = 12000 };

/* The waits add up to more than the ten seconds that a resolver may take. */
static bool ask_servers(struct client_exchange *exchange, const struct buffer *servers,
                        struct problem *problem)
{
    size_t count = BUFFER_COUNT(servers, struct address);
    for (size_t try = 0; try < TRIES * count; try++) {
        exchange->server = BUFFER_ITEMS(servers, struct address)[try % count];
        exchange->timeout_ms = FIRST_TIMEOUT_MS << try / count;
        if (!client_ask(exchange, problem))
            continue;
        if (exchange->over_tcp || !(load_u16(exchange->reply + 2) & FLAG_TC))
            return true;
        exchange->over_tcp = true;
        exchange->timeout_ms = TCP_TIMEOUT_MS;
        return client_ask(exchange, problem);
    }
    return false;
}

static bool ask_url(const struct arguments *arguments, const char *url,
                    struct client_exchange *exchange, struct problem *problem)
{
    const char *ca_file = option_value(arguments, OPTION_CA_FILE);
    const char *port = option_value(arguments, OPTION_PORT);
    struct arena arena = {0};
    struct source authorities = {0};
    struct upstream server;
    struct problem cause;
    bool has_reply = config_parse_forwarder(text_of(url), &arena, &server, problem) &&
                     (!ca_file || source_read(&authorities, ca_file, &cause) ||
                      problem_set(problem, "%.200s: %.190s", ca_file, cause.what));
    if (port)
        server.address.port = (uint16_t)strtoul(port, NULL, 10);
    exchange->timeout_ms = TCP_TIMEOUT_MS;
    has_reply =
        has_reply && secure_query(&server, ca_file ? buffer_text(&authorities.content) : NULL,
                                  exchange, problem);
    source_free(&authorities);
    arena_free(&arena);
    return has_reply;
}

/* With a `url`, that is asked and not the servers. */
static int ask(const struct arguments *arguments, const struct question *question,
               const struct buffer *servers, const char *url, enum style style)
{
    static struct client_exchange exchange;
    static uint8_t query[QUERY_MAX_SIZE];
    struct problem problem = {.what = "out of memory"};
    exchange.over_tcp = option_value(arguments, OPTION_TCP);
    exchange.query = query;
    exchange.query_size = write_query(
        query, (uint16_t)random_key().words[0], FLAG_RD | FLAG_AD, question->name, question->type,
        option_value(arguments, OPTION_DNSSEC) ? EDNS_DNSSEC : EDNS_PLAIN);
    uint64_t began = clock_milliseconds();
    if (url ? !ask_url(arguments, url, &exchange, &problem)
            : !ask_servers(&exchange, servers, &problem))
        return command_fail("%s", problem.what);
    uint64_t took = clock_milliseconds() - began;
    present_message(style, exchange.reply, exchange.reply_size);
    if (style == STYLE_DIG || style == STYLE_LAYOUT)
        printf("\n;; Query time: %" PRIu64 " msec\n;; SERVER: %s#%u (%s)\n;; MSG SIZE  rcvd: %zu\n",
               took, address_host_text(&exchange.server).text, exchange.server.port,
               url                 ? (text_starts_with(text_of(url), "tls") ? "TLS" : "HTTPS")
               : exchange.over_tcp ? "TCP"
                                   : "UDP",
               exchange.reply_size);
    return fflush(stdout) || ferror(stdout) ? EXIT_FAILURE : EXIT_SUCCESS;
}

static bool choose_style(const struct arguments *arguments, enum style *style)
{
    static const int options[] = {
        [STYLE_SHORT] = OPTION_SHORT, [STYLE_JSON] = OPTION_JSON, [STYLE_LAYOUT] = OPTION_HEX};
    *style = STYLE_DIG;
    for (enum style other = STYLE_SHORT; other <= STYLE_LAYOUT; other++) {
        if (!option_value(arguments, options[other]))
            continue;
        if (*style != STYLE_DIG)
            return !usage_error(arguments, "choose one of --short, --json and --hex");
        *style = other;
    }
    return true;
}

static int trace(const struct arguments *arguments, const struct question *question,
                 const struct address *start, uint16_t port, enum style style)
{
    if (option_value(arguments, OPTION_TCP))
        return usage_error(arguments,
                           "--trace chooses the transport of each step itself, so leave out --tcp");
    struct address_text text = address_text(start);
    struct config_flags flags = {.path = option_value(arguments, OPTION_CONFIG),
                                 .start = {&(const char *){text.text}, start->size > 0},
                                 .skips_default_file = true,
                                 .validates = option_value(arguments, OPTION_DNSSEC)};
    return trace_question(question, &flags,
                          option_value(arguments, OPTION_PORT) ? port
                          : start->port == DNS_PORT            ? 0
                                                               : start->port,
                          style);
}

static bool is_url_usable(const struct arguments *arguments, const char *url)
{
    struct arena arena = {0};
    struct problem problem;
    bool is_valid = config_parse_forwarder(text_of(url), &arena, &(struct upstream){0}, &problem);
    arena_free(&arena);
    if (!is_valid)
        return !usage_error(arguments, "%s; %s", problem.what, problem.fix);
    return !option_value(arguments, OPTION_TRACE) ||
           !usage_error(arguments, "--trace starts at a plain address");
}

static int run(const struct arguments *arguments)
{
    const char *port_text = option_value(arguments, OPTION_PORT);
    uint64_t port = DNS_PORT;
    if (port_text && (!text_to_number(text_of(port_text), UINT16_MAX, &port) || !port))
        return usage_error(arguments, "the port must be a number from 1 to 65535, not '%s'",
                           port_text);
    struct address server = {0};
    const char *url = NULL;
    const char *items[3];
    struct values words = {items, 0};
    for (size_t i = 0; i < arguments->operands.count && words.count < COUNT_OF(items); i++) {
        const char *word = arguments->operands.items[i];
        if (word[0] == '+')
            return usage_error(arguments, "options start with two dashes here: try --%s", word + 1);
        if (word[0] != '@')
            items[words.count++] = word;
        else if (strstr(word, "://"))
            url = word + 1;
        else if (!address_parse(text_of(word + 1), (uint16_t)port, &server))
            return usage_error(
                arguments, "'%s' is not an IP address; write @192.0.2.1, @192.0.2.1:2053 or @::1",
                word);
    }
    struct question question;
    enum style style;
    if (!choose_style(arguments, &style) ||
        !question_from_words(arguments, words, option_value(arguments, OPTION_REVERSE), &question))
        return EXIT_USAGE;
    if (url && !is_url_usable(arguments, url))
        return EXIT_USAGE;
    if (option_value(arguments, OPTION_TRACE))
        return trace(arguments, &question, &server, (uint16_t)port, style);
    if (option_value(arguments, OPTION_CONFIG))
        return usage_error(arguments, "-c is for --trace; name the server to ask as @ADDR");
    struct buffer servers = {0};
    if (!server.size)
        client_find_servers("/etc/resolv.conf", (uint16_t)port, &servers);
    if (!servers.size)
        buffer_add(&servers,
                   server.size
                       ? &server
                       : &(struct address){{127, 0, 0, 1}, .port = (uint16_t)port, .size = 4},
                   sizeof server);
    int status = ask(arguments, &question, &servers, url, style);
    buffer_free(&servers);
    return status;
}

const struct command command_query = {
    "query",
    "[@ADDR|@URL] NAME [TYPE]",
    "Ask a DNS server, or with --trace resolve a name step by step.",
    {
        {"port", 'p', "PORT", "the server's port"},
        {"reverse", 'x', NULL, "NAME is an address; ask for its PTR record"},
        {"tcp", 0, NULL, "use TCP"},
        {"dnssec", 0, NULL, "ask for signatures too; with --trace, validate"},
        {"trace", 0, NULL, "resolve from @ADDR or the root servers, showing each step"},
        {"short", 0, NULL, "print only the answers' data"},
        JSON_OPTION,
        HEX_OPTION,
        {"config", 'c', "FILE", "trace with this config's start and trust anchors"},
        {"ca-file", 0, "FILE", "check a tls:// or https:// server against these certificates"},
    },
    run,
};
