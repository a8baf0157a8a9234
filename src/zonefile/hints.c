#include "zonefile/hints.h"

#include <string.h>

#include "base/address.h"
#include "dns/protocol.h"
#include "dns/rrtype.h"
#include "presentation/name_text.h"

static bool is_url(struct text text, struct problem *problem)
{
    size_t colon = text_find(text, ':');
    if (!text_starts_with(text_from(text, colon), "://"))
        return false;
    struct text host = text_from(text, colon + 3);
    host = text_before(host, MIN_OF(text_find(host, '/'), text_find(host, ':')));
    problem_describe(problem, "'%.*s' is a URL, but DNS knows only names and addresses",
                     TEXT_ARGS(text));
    problem_suggest(problem, "use only '%.*s'; paths and redirects are a web server's job",
                    TEXT_ARGS(host));
    return true;
}

static bool has_port(struct text text, struct problem *problem)
{
    size_t colon = text_starts_with(text, "[") ? text_find(text, ']') + 1 : text_find(text, ':');
    uint64_t port;
    if (!colon || colon >= text.length ||
        !text_to_number(text_from(text, colon + 1), UINT16_MAX, &port))
        return false;
    problem_describe(problem, "'%.*s' has a port, which this record cannot hold", TEXT_ARGS(text));
    problem_suggest(problem, "remove ':%u'; ports belong in an SRV record or a reverse proxy",
                    (unsigned)port);
    return true;
}

static bool looks_like_ipv4(struct text text)
{
    size_t digits = 0;
    for (size_t i = 0; i < text.length; i++)
        digits += is_digit(text.data[i]) || text.data[i] == '.';
    return text.length && is_digit(text.data[0]) && text_has(text, '.') &&
           digits + 1 >= text.length;
}

static void explain_ipv4(struct text text, struct problem *problem)
{
    problem_describe(problem, "'%.*s' is not an IPv4 address", TEXT_ARGS(text));
    problem_suggest(problem, "write four numbers from 0 to 255, joined by dots");
    for (struct text rest = text; rest.length;) {
        struct text part = text_before(rest, text_find(rest, '.'));
        uint64_t number;
        if (!text_to_number(part, UINT64_MAX, &number))
            return;
        if (number > 255)
            problem_suggest(problem, "%.*s is too large; each part is from 0 to 255",
                            TEXT_ARGS(part));
        else if (part.length > 1 && part.data[0] == '0')
            problem_suggest(problem,
                            "remove the leading zero of %.*s, which some programs read as octal",
                            TEXT_ARGS(part));
        rest = text_from(rest, MIN_OF(part.length + 1, rest.length));
    }
}

static bool is_address(struct text text)
{
    uint8_t bytes[16];
    return ipv4_parse(text, bytes) || ipv6_parse(text, bytes);
}

static bool hint_for_address(uint16_t type, struct text text, struct problem *problem)
{
    uint8_t bytes[16];
    size_t end = 0;
    while (end < text.length && !strchr("/, ", text.data[end]))
        end++;
    if (is_url(text, problem) || has_port(text, problem))
        return true;
    if (end < text.length && is_address(text_before(text, end))) {
        problem_describe(problem, "'%.*s' is more than one address", TEXT_ARGS(text));
        problem_suggest(
            problem,
            text.data[end] == '/'
                ? "remove the prefix length"
                : "give each address a record of its own; in YAML, a list: [first, second]");
    } else if (type == TYPE_A && ipv6_parse(text, bytes)) {
        problem_describe(problem, "'%.*s' is an IPv6 address, but A records hold IPv4",
                         TEXT_ARGS(text));
        problem_suggest(problem, "use AAAA");
    } else if (type == TYPE_AAAA && ipv4_parse(text, bytes)) {
        problem_describe(problem, "'%.*s' is an IPv4 address, but AAAA records hold IPv6",
                         TEXT_ARGS(text));
        problem_suggest(problem, "use A");
    } else if (looks_like_ipv4(text)) {
        explain_ipv4(text, problem);
    } else if (text_has(text, ':')) {
        problem_describe(problem, "'%.*s' is not an IPv6 address", TEXT_ARGS(text));
        problem_suggest(
            problem, "write up to eight groups of four hexadecimal digits, with '::' once at most");
    } else {
        return false;
    }
    return true;
}

bool hint_for_target(uint16_t type, struct text text, struct problem *problem)
{
    struct text undotted = text_ends_with(text, ".") ? text_before(text, text.length - 1) : text;
    if (is_address(undotted)) {
        problem_describe(problem, "'%.*s' is an address, but %s records point to names",
                         TEXT_ARGS(text), rrtype_text(type).text);
        if (type == TYPE_CNAME)
            problem_suggest(problem, "use an %s record instead",
                            text_has(text, ':') ? "AAAA" : "A");
        else
            problem_suggest(problem, "give the address a name of its own, and put that name here");
        return true;
    }
    return is_url(text, problem) || has_port(text, problem);
}

bool hint_for_foreign_target(uint16_t type, struct text text, struct problem *problem)
{
    return (type == TYPE_CNAME || type == TYPE_MX) && hint_for_target(type, text, problem);
}

bool hint_for_missing_space(struct text text, struct problem *problem)
{
    size_t colon = text_find(text, ':');
    struct text key = text_before(text, colon);
    uint16_t type;
    if (colon + 1 >= text.length || text_starts_with(text_from(text, colon), "://") ||
        !(rrtype_parse(key, &type) || text_is(key, "ttl")))
        return false;
    problem_describe(problem, "a space is missing after the colon");
    problem_suggest(problem, "write %.*s: %.*s", TEXT_ARGS(key),
                    TEXT_ARGS(text_from(text, colon + 1)));
    return true;
}

void hint_for_bare_value(struct text text, struct problem *problem)
{
    if (hint_for_missing_space(text, problem) || hint_for_address(0, text, problem))
        return;
    size_t space = text_find(text, ' ');
    uint16_t type;
    problem_describe(problem, "'%.*s' is not an address, and any other value needs its type",
                     TEXT_ARGS(text));
    if (space < text.length && rrtype_parse(text_before(text, space), &type))
        problem_suggest(problem, "write {%s: %.*s}", rrtype_text(type).text,
                        TEXT_ARGS(text_from(text, space + 1)));
    else if (space < text.length)
        problem_suggest(problem, "for text, write {TXT: \"%.*s\"}", TEXT_ARGS(text));
    else
        problem_suggest(problem, "for an alias, write {CNAME: %.*s}", TEXT_ARGS(text));
}

void hint_for_record(uint16_t type, struct text text, struct problem *problem)
{
    if (!text.length)
        return;
    if (type == TYPE_A || type == TYPE_AAAA) {
        if (!hint_for_address(type, text, problem) && !is_digit(text.data[0]) &&
            text.data[0] != '\\')
            problem_suggest(problem, "to point to another name, use CNAME");
    } else if (type == TYPE_MX && !text_has(text, ' ') && !text_has(text, '\t')) {
        uint64_t number;
        if (text_to_number(text, UINT64_MAX, &number))
            return;
        problem_describe(problem, "the MX record has no preference");
        problem_suggest(problem, "put a number before the host: 10 %.*s", TEXT_ARGS(text));
    }
}

/* The second list has words that also make good subdomains, so it counts only after two labels,
 * or in a zone that is itself a private top level. */
static bool ends_in_top_level(struct text text, const uint8_t *origin)
{
    static const char *const sure[] = {"com", "org", "net", "edu", "gov", "arpa", "example", NULL};
    static const char *const likely[] = {"lan", "local", "internal", "home", "localdomain", "io",
                                         "me",  "info",  "xyz",      "de",   "uk",          "fr",
                                         "nl",  "ch",    "at",       "it",   "es",          "se",
                                         "pl",  "cz",    "ru",       "ca",   "au",          NULL};
    bool is_private =
        name_labels(origin) == 1 || name_equal(origin, (const uint8_t *)"\4home\4arpa");
    const char *dot = memrchr(text.data, '.', text.length);
    size_t last = dot ? (size_t)(dot - text.data) : 0;
    struct text label = text_from(text, MIN_OF(last + 1, text.length));
    return dot && (text_is_among(label, sure) ||
                   ((text_find(text, '.') < last || is_private) && text_is_among(label, likely)));
}

static bool has_partial_wildcard(struct text text)
{
    text = text_from(text, text_starts_with(text, "*.") || text_is(text, "*"));
    return text_has(text, '*') && !text_has(text, '\\');
}

bool hint_for_owner(struct text text, const uint8_t *origin, bool is_relative,
                    struct problem *problem)
{
    uint8_t bytes[4];
    if (!text_has(text, '.') && !text_has(text, '*'))
        return false;
    if (has_partial_wildcard(text)) {
        problem_describe(problem,
                         "'%.*s' is no wildcard: a '*' matches only as the whole first label",
                         TEXT_ARGS(text));
        problem_suggest(problem, "write each name, or put them below one label, as in *.apps");
    } else if (ipv4_parse(text, bytes) && !name_is_within(origin, (const uint8_t *)"\3ip6\4arpa") &&
               !name_equal(origin, (const uint8_t *)"\7in-addr\4arpa")) {
        problem_describe(problem, "'%.*s' is an address, but is read as the name %.*s.%s",
                         TEXT_ARGS(text), TEXT_ARGS(text), name_text(origin).text);
        problem_suggest(problem,
                        "write 'NAME: %.*s' in a YAML zone, which makes the PTR record too; "
                        "its own name is %u.%u.%u.%u.in-addr.arpa",
                        TEXT_ARGS(text), bytes[3], bytes[2], bytes[1], bytes[0]);
    } else if (is_relative && ends_in_top_level(text, origin) &&
               !memmem(origin, name_length(origin), "rpz", 3)) {
        problem_describe(problem, "'%.*s' is not in this zone, so it is read as %.*s.%s",
                         TEXT_ARGS(text), TEXT_ARGS(text), name_text(origin).text);
        problem_suggest(problem,
                        "give that domain a zone file of its own, with 'overlay: types' if "
                        "it is public; or write the name in full if it is meant");
    } else {
        return false;
    }
    return true;
}

bool hint_for_quotes(struct text text, struct problem *problem)
{
    size_t quotes = 0;
    for (size_t i = 0; i < text.length; i += text.data[i] == '\\' ? 2 : 1)
        quotes += text.data[i] == '"';
    if (quotes % 2 == 0 && !text_starts_with(text, "\xe2\x80\x9c"))
        return false;
    problem_describe(problem, "a stray quote in '%.*s' becomes part of the record",
                     TEXT_ARGS(text));
    problem_suggest(problem, "remove it, or put a plain \" at each end of the text");
    return true;
}
