/* A forwarder, as an address or a URL. */
#include <ctype.h>

#include "config/config.h"
#include "presentation/name_text.h"

static bool is_host_name(struct text text)
{
    for (size_t i = 0; i < text.length; i++)
        if (!isalnum((uint8_t)text.data[i]) &&
            (!i || !strchr("-._:", text.data[i]) || !text.data[i]))
            return false;
    return text.length && text.length < NAME_SIZE;
}

static bool is_path(struct text text)
{
    for (size_t i = 0; i < text.length; i++)
        if (!isgraph((uint8_t)text.data[i]))
            return false;
    return true;
}

/* A mistyped address must not pass for a name. */
static bool parse_named_host(struct text text, struct address *address, uint8_t name[NAME_SIZE])
{
    struct problem ignored;
    uint64_t port = address->port;
    bool has_port = text_has(text, ':');
    struct text host = text_take_until(&text, ':');
    if (!is_host_name(host) || !name_parse(host, NAME_ROOT, name, &ignored) ||
        is_digit((char)name_suffix(name, 1)[1]) ||
        (has_port && (!text_to_number(text, UINT16_MAX, &port) || !port)))
        return false;
    name_copy_lower(name, name);
    address->port = (uint16_t)port;
    return true;
}

static bool refuse(struct text whole, struct problem *problem)
{
    size_t sign = text_find(whole, '#');
    problem_describe(problem,
                     "'%.*s' is neither an IP address nor a server after tls:// or https://",
                     TEXT_ARGS(whole));
    if (sign < whole.length &&
        text_to_number(text_from(whole, sign + 1), UINT16_MAX, &(uint64_t){0}))
        return problem_fix(problem, "a port follows a colon: %.*s:%.*s",
                           TEXT_ARGS(text_before(whole, sign)),
                           TEXT_ARGS(text_from(whole, sign + 1)));
    return problem_fix(problem,
                       "write 192.0.2.53, 192.0.2.53:5353, https://dns.quad9.net/dns-query, or "
                       "tls://9.9.9.9#dns.quad9.net with "
                       "the name on the server's certificate");
}

bool config_parse_forwarder(struct text text, struct arena *arena, struct upstream *upstream,
                            struct problem *problem)
{
    struct text whole = text_trim(text);
    bool is_https = text_starts_with(whole, "https://");
    *upstream = (struct upstream){0};
    if (!is_https && !text_starts_with(whole, "tls://"))
        return text_has(whole, '/') || text_has(whole, '#')
                   ? refuse(whole, problem)
                   : config_parse_address(whole, &upstream->address, problem);
    struct text name = text_from(whole, text_find(whole, '/') + 2);
    struct text url = text_take_until(&name, '#');
    struct text host = text_before(url, text_find(url, '/'));
    /* Providers give their URL as a template too. */
    struct text path = text_from(url, host.length);
    path = text_take_until(&path, '{');
    uint16_t port = is_https ? HTTPS_PORT : DNS_TLS_PORT;
    uint8_t wire[NAME_SIZE];
    bool is_named = !address_parse(host, port, &upstream->address);
    if (is_named)
        upstream->address = (struct address){.port = port};
    name.length -= text_ends_with(name, ".");
    if ((is_named && !parse_named_host(host, &upstream->address, wire)) ||
        (text_has(whole, '#') && !is_host_name(name)) || !is_path(path) ||
        (path.length && !is_https))
        return refuse(whole, problem);
    struct name_text named = name_display(is_named ? wire : NAME_ROOT);
    struct address_text numbered =
        is_named ? (struct address_text){""} : address_host_text(&upstream->address);
    name = name.length ? name : text_of(is_named ? named.text : numbered.text);
    path = path.length ? path : text_of("/dns-query");
    upstream->tls_name = arena_copy_text(arena, name.data, name.length);
    upstream->path = is_https ? arena_copy_text(arena, path.data, path.length) : NULL;
    upstream->host =
        is_named ? (const uint8_t *)arena_copy_text(arena, (const char *)wire, name_length(wire))
                 : NULL;
    return (upstream->tls_name && (upstream->path || !is_https) && (upstream->host || !is_named)) ||
           problem_set(problem, "out of memory");
}
