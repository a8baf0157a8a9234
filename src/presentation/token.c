#include "presentation/token.h"

static bool is_stop(struct text rest, const char *stops)
{
    char c = rest.data[0];
    for (; *stops; stops++)
        if (c == *stops)
            return true;
    return is_blank(c) || (c == '\xc2' && text_starts_with(rest, NO_BREAK_SPACE));
}

bool token_take(struct text *rest, const char *stops, struct token *token)
{
    bool quoted = rest->data[0] == '"';
    bool inside = quoted;
    size_t at = quoted;
    for (; at < rest->length && rest->data[at] != '\n' &&
           (inside || !is_stop(text_from(*rest, at), stops));
         at++) {
        if (rest->data[at] == '\\' && at + 1 < rest->length && rest->data[at + 1] != '\n') {
            at++;
        } else if (rest->data[at] == '"' && (inside || rest->data[at - 1] == '=')) {
            /* Within a word, quotes only open after `=`, as in alpn="h2,h3". */
            inside = !inside;
            if (quoted)
                break;
        }
    }
    *token = (struct token){text_from(text_before(*rest, at), quoted), quoted};
    *rest = text_from(*rest, at + (quoted && !inside));
    return !inside;
}

bool token_split(struct text text, struct buffer *tokens)
{
    for (text = text_trim(text); text.length; text = text_trim(text)) {
        struct token token;
        if (!token_take(&text, "", &token))
            return false;
        buffer_add(tokens, &token, sizeof token);
    }
    return true;
}
