#include "admin/page_private.h"

#include <inttypes.h>

#include "admin/queries.h"
#include "admin/status.h"
#include "os/clock.h"
#include "presentation/idn.h"

enum { ROWS_SHOWN = 100 };

static bool is_from_own_page(struct http_request *request)
{
    struct text origin = http_field(request, "Origin");
    const char *host = origin.length ? strstr(origin.data, "://") : NULL;
    return !origin.length || (host && text_is(http_field(request, "Host"), host + strlen("://")));
}

/* No browser adds this header by itself, as it does a cookie, so another site cannot borrow it. */
bool page_private_admit(const struct page *page, struct http_request *request)
{
    const struct tsig_key *key = environment_snapshot(page->subjects.environment)->config->http_key;
    struct text credentials = http_field(request, "Authorization");
    struct address client = page->client;
    enum password_result result = PASSWORD_WRONG;
    if (!key) {
        http_reply_text(request, HTTP_NOT_FOUND,
                        "this part of the page needs http-key in the config\n");
    } else if (!is_from_own_page(request)) {
        http_reply_text(request, HTTP_FORBIDDEN, "this request comes from another site\n");
    } else {
        if (text_is(text_take_word(&credentials), "Bearer"))
            result =
                passwords_check(page->passwords, &client, key, credentials, clock_milliseconds());
        if (result == PASSWORD_TOO_SOON)
            http_reply_text(request, HTTP_TOO_MANY,
                            "Too many wrong passwords; wait a few seconds.\n");
        else if (result == PASSWORD_WRONG)
            http_reply_text(request, HTTP_UNAUTHORIZED, "That is not the secret of http-key.\n");
    }
    return result == PASSWORD_RIGHT;
}

static void send_queries(const struct page *page, struct http_request *request)
{
    struct buffer body = {0};
    struct problem problem;
    struct queries_request wanted = {.any = text_trim(http_parameter(request, "filter")),
                                     .only_blocked = http_parameter(request, "blocked").length,
                                     .newest = ROWS_SHOWN,
                                     .format = QUERIES_JSON_ITEMS};
    text_to_number(http_parameter(request, "from"), UINT64_MAX, &wanted.from);
    buffer_add_text(&body, "{\"queries\": [");
    bool are_kept = queries_write(&page->subjects, &wanted, &body, &problem);
    /* As text, since a number in JavaScript has only 53 bits. */
    buffer_printf(&body, "], \"next\": \"%" PRIu64 "\"", wanted.next);
    struct json json = {&body, true};
    json_string(&json, "error", are_kept ? NULL : problem.what);
    json_number(&json, "paused_seconds", environment_paused_seconds(page->subjects.environment));
    status_write_private_json(&page->subjects, &json);
    json_close(&json, '}');
    http_reply(request, HTTP_OK, HTTP_JSON, &body);
}

static void on_allowed(void *request, bool has_failed, struct buffer *text)
{
    http_reply(request, has_failed ? HTTP_BAD_REQUEST : HTTP_OK, HTTP_PLAIN_TEXT, text);
}

void page_private_serve(const struct page *page, struct http_request *request, const char *action)
{
    uint32_t seconds;
    uint8_t name[NAME_SIZE];
    struct problem problem;
    struct buffer text = {0};
    if (!strcmp(action, "queries")) {
        send_queries(page, request);
    } else if (!http_is(request, "POST")) {
        http_add_reply_field(request, "allow", "POST");
        http_reply_text(request, HTTP_BAD_METHOD, "a change needs POST\n");
    } else if (!text_to_duration(http_parameter(request, "for"), INT32_MAX, &seconds)) {
        http_reply_text(request, HTTP_BAD_REQUEST, "'for' is no duration\n");
    } else if (!strcmp(action, "pause")) {
        unblocker_pause(page->subjects.unblocker, seconds, &text);
        http_reply(request, HTTP_OK, HTTP_PLAIN_TEXT, &text);
    } else if (!strcmp(action, "allow") &&
               idn_parse_name(http_parameter(request, "name"), NAME_ROOT, name, &problem)) {
        /* It does not wait for the disk, which the request might not outlive. */
        unblocker_allow(page->subjects.unblocker, name, seconds, false, on_allowed, request);
    } else {
        http_reply_text(request, HTTP_BAD_REQUEST, "there is 'pause', and 'allow' with a name\n");
    }
}
