#include "snapshot/named_conf.h"

static void skip_comments(struct text *rest)
{
    while ((*rest = text_trim(*rest)).length) {
        if (text_starts_with(*rest, "/*")) {
            const char *end = memmem(rest->data + 2, rest->length - 2, "*/", 2);
            *rest = text_from(*rest, end ? (size_t)(end + 2 - rest->data) : rest->length);
        } else if (text_starts_with(*rest, "#") || text_starts_with(*rest, "//")) {
            text_take_line(rest);
        } else {
            return;
        }
    }
}

/* A word, a string without its quotes, a brace or a semicolon. */
static struct text take_token(struct text *rest)
{
    skip_comments(rest);
    bool is_quoted = text_starts_with(*rest, "\"");
    struct text token = text_from(*rest, is_quoted);
    size_t length = is_quoted ? text_find(token, '"') : 0;
    while (!is_quoted && length < token.length && !strchr(" \t\n{};\"", token.data[length]))
        length++;
    token.length = is_quoted || length ? length : MIN_OF(token.length, (size_t)1);
    *rest = text_from(*rest, MIN_OF(token.length + (is_quoted ? 2 : 0), rest->length));
    return token;
}

/* True for a primary zone with a file. */
static bool read_block(struct text *rest, struct named_zone *zone)
{
    bool is_primary = false;
    size_t depth = 0;
    zone->file = text_of("");
    while (rest->length) {
        struct text token = take_token(rest);
        if (text_is(token, "{")) {
            depth++;
        } else if (text_is(token, "}") ? depth-- <= 1 : !depth && text_is(token, ";")) {
            break;
        } else if (depth == 1 && text_is(token, "type")) {
            token = take_token(rest);
            is_primary = text_is(token, "master") || text_is(token, "primary");
        } else if (depth == 1 && text_is(token, "file")) {
            zone->file = take_token(rest);
        }
    }
    return is_primary && zone->file.length;
}

bool named_conf_next_zone(struct text *rest, struct named_zone *zone)
{
    while (rest->length) {
        if (!text_is(take_token(rest), "zone"))
            continue;
        zone->name = take_token(rest);
        if (read_block(rest, zone))
            return true;
    }
    return false;
}
