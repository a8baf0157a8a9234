#include "base/url.h"

#include "../support/unit.h"

TEST(urls_are_shown_without_credentials)
{
    static const char *const cases[][2] = {
        {"https://me:pw@host/list", "https://***@host/list"},
        {"https://token@host:8443/a@b", "https://***@host:8443/a@b"},
        {"https://me:p@w@host", "https://***@host"},
        {"https://me:p/w#1 x@host/list", "https://***@host/list"},
        {"https://host/l?format=hosts&API_KEY=abc&n=1",
         "https://host/l?format=hosts&API_KEY=***&n=1"},
        {"https://host/gh/lists@latest/ads.txt", "https://host/gh/lists@latest/ads.txt"},
        {"http://[::1]:81/a@b?token=", "http://[::1]:81/a@b?token="},
        {"http://", "http://"},
    };
    struct arena arena = {0};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        ck_assert_str_eq(url_redacted(&arena, cases[i][0]), cases[i][1]);
    arena_free(&arena);
}

TEST(every_url_in_a_line_is_masked_in_place)
{
    char line[] = "lists: [http://a:b@c/d,https://e/f?key=gh], mail: me@host";
    url_mask_secrets(line, strlen(line));
    ck_assert_str_eq(line, "lists: [http://***@c/d,https://e/f?key=**], mail: me@host");
}
