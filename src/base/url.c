#include "base/url.h"

#include <stdio.h>

#include "base/hash.h"

static size_t span_until(struct text text, const char *stops)
{
    size_t length = 0;
    while (length < text.length && !strchr(stops, text.data[length]))
        length++;
    return length;
}

/* With a `/` or `#` in a password, what looks like the host has a port that is no number. */
static size_t userinfo_length(struct text rest)
{
    struct text authority = text_before(rest, span_until(rest, "/?#"));
    struct text port =
        text_from(authority, MIN_OF(text_find(authority, ':') + 1, authority.length));
    bool is_cut = text_has(authority, ':') && !text_has(authority, '@') &&
                  !text_starts_with(authority, "[") &&
                  !text_to_number(port, UINT16_MAX, &(uint64_t){0});
    const char *at = memrchr(rest.data, '@', is_cut ? rest.length : authority.length);
    return at ? (size_t)(at - rest.data) : 0;
}

static bool names_secret(struct text name)
{
    static const char *const words[] = {"auth", "key", "pass", "pw", "secret", "sig", "token"};
    for (; name.length; name = text_from(name, 1))
        for (size_t i = 0; i < COUNT_OF(words); i++)
            if (text_starts_with(name, words[i]))
                return true;
    return false;
}

/* `rest` is what follows the scheme. */
static void mask_url(char *rest, size_t size)
{
    struct text url = {rest, size};
    memset(rest, '*', userinfo_length(url));
    for (size_t at = text_find(url, '?'), end; at < size; at = end) {
        struct text parameter = text_from(url, at + 1);
        parameter.length = span_until(parameter, "&,]}\"'");
        end = at + 1 + parameter.length;
        size_t equals = text_find(parameter, '=');
        if (equals < parameter.length && names_secret(text_before(parameter, equals)))
            memset(rest + at + equals + 2, '*', parameter.length - equals - 1);
    }
}

void url_mask_secrets(char *text, size_t size)
{
    char *end = text + size;
    for (char *start = size ? memmem(text, size, "://", 3) : NULL, *next; start; start = next) {
        start += 3;
        next = memmem(start, (size_t)(end - start), "://", 3);
        mask_url(start,
                 span_until((struct text){start, (size_t)((next ? next : end) - start)}, " \t\n"));
    }
}

const char *url_redacted(struct arena *arena, const char *url)
{
    size_t size = strlen(url);
    char *masked = arena_copy_text(arena, url, size);
    struct buffer out = {0};
    if (!masked)
        return NULL;
    char *start = strstr(masked, "://");
    if (start)
        mask_url(start + 3, strlen(start + 3));
    for (size_t i = 0; i < size; i++) {
        if (masked[i] != '*')
            buffer_add_u8(&out, (uint8_t)masked[i]);
        else if (!i || masked[i - 1] != '*')
            buffer_add_text(&out, "***");
    }
    const char *copy = out.failed ? NULL : arena_copy_text(arena, buffer_text(&out), out.size);
    buffer_free(&out);
    return copy;
}

const char *url_redacted_distinct(struct arena *arena, const char *url)
{
    const char *redacted = url_redacted(arena, url);
    if (!redacted || !strcmp(redacted, url))
        return redacted;
    /* Two URLs may differ only in their secrets. */
    size_t size = strlen(redacted) + sizeof "#ffff";
    char *marked = arena_alloc(arena, size);
    if (marked)
        snprintf(marked, size, "%s#%04x", redacted, hash_quick(url, strlen(url)) & 0xffff);
    return marked;
}
