#include "policy/list_formats.h"

/* Every hosts file starts with these, and means nothing by them. */
static bool is_boilerplate(struct text name)
{
    return !text_has(name, '.') || text_is(name, "localhost.localdomain") ||
           text_is(name, "0.0.0.0");
}

static struct text without_remark(struct text text)
{
    size_t end = 0;
    while (end < text.length && text.data[end] != '#' && text.data[end] != ';' &&
           text.data[end] != '!')
        end++;
    return text_trim(text_before(text, end));
}

static bool read_hosts_line(struct list_reader *reader, struct text names, bool is_nowhere)
{
    bool understood = true;
    for (names = without_remark(names); names.length;) {
        struct text name = text_take_word(&names);
        understood &= is_boilerplate(name) ||
                      (is_nowhere && list_add_name(reader, name, RULE_SELF | RULE_PLAIN));
    }
    return understood;
}

static bool is_remark(struct text rest)
{
    return !rest.length || strchr("#;!", rest.data[0]) || text_starts_with(rest, "//");
}

static bool read_word(struct list_reader *reader, struct text word)
{
    bool is_exception = text_starts_with(word, "@@");
    struct text name = text_from(word, is_exception ? 2 : 0);
    name = text_before(name, text_find(name, ';'));
    bool is_wildcard = text_starts_with(name, "*.");
    /* A stray word must not block a whole top level. */
    if (is_wildcard
            ? list_add_name(reader, text_from(name, 2), RULE_SELF | RULE_BELOW | is_exception)
            : text_has(text_before(name, name.length - (name.length > 0)), '.') &&
                  list_add_name(reader, name,
                                RULE_SELF |
                                    (is_exception ? RULE_BELOW | RULE_EXCEPTION : RULE_PLAIN)))
        return true;
    return text_is(word, "localhost") || list_read_adblock(reader, word);
}

/* As in `address=/a.example/`, with any spaces around the `=`. */
static bool take_key(struct text *line, const char *key, char sign)
{
    struct text rest =
        text_starts_with(*line, key) ? text_trim(text_from(*line, strlen(key))) : text_of("");
    if (!rest.length || rest.data[0] != sign)
        return false;
    *line = text_trim(text_from(rest, 1));
    return true;
}

bool list_read_line(struct list_reader *reader, struct text line, bool is_indented)
{
    if (!line.length || strchr("#!;", line.data[0]) ||
        (line.data[0] == '[' && text_ends_with(line, "]")))
        return true;
    struct text rest = line;
    struct text first = text_take_word(&rest);
    struct address address;
    if (!reader->in_parentheses && rest.length && list_address_is_nowhere(first))
        return read_hosts_line(reader, rest, true);
    if (take_key(&line, "address", '='))
        return list_read_dnsmasq(reader, line, true);
    if (take_key(&line, "local", '=') || take_key(&line, "server", '='))
        return list_read_dnsmasq(reader, line, false);
    if (take_key(&line, "server", ':') && is_remark(line))
        return true;
    if (take_key(&line, "local-zone", ':'))
        return list_read_unbound(reader, line, false);
    if (take_key(&line, "local-data", ':'))
        return list_read_unbound(reader, line, true);
    if (!reader->in_parentheses && is_remark(rest))
        return read_word(reader, first);
    if (address_parse(text_before(first, text_find(first, '%')), 0, &address))
        return read_hosts_line(reader, rest, false);
    return list_read_rpz(reader, line, is_indented);
}
