#include "admin/page_private.h"

#include <inttypes.h>

#include "admin/queries.h"
#include "admin/status.h"
#include "os/clock.h"
#include "presentation/name_text.h"

enum { ROWS_SHOWN = 100 };

static struct text header_of(struct evhttp_request *request, const char *name)
{
    return http_field(evhttp_request_get_input_headers(request), name);
}

static bool is_from_own_page(struct evhttp_request *request)
{
    struct text origin = header_of(request, "Origin");
    const char *host = origin.length ? strstr(origin.data, "://") : NULL;
    return !origin.length || (host && text_is(header_of(request, "Host"), host + strlen("://")));
}

/* No browser adds this header by itself, as it does a cookie, so another site cannot borrow it. */
bool page_private_admit(const struct page *page, struct evhttp_request *request)
{
    const struct tsig_key *key = environment_snapshot(page->subjects.environment)->config->http_key;
    struct text credentials = header_of(request, "Authorization");
    struct address client = http_client_address(request);
    enum password_result result = PASSWORD_WRONG;
    if (!key) {
        http_reply_text(request, HTTP_NOTFOUND,
                        "this part of the page needs http-key in the config\n");
    } else if (!is_from_own_page(request)) {
        http_reply_text(request, HTTP_STATUS_FORBIDDEN, "this request comes from another site\n");
    } else {
        if (text_is(text_take_word(&credentials), "Bearer"))
            result =
                passwords_check(page->passwords, &client, key, credentials, clock_milliseconds());
        if (result == PASSWORD_TOO_SOON)
            http_reply_text(request, HTTP_STATUS_TOO_MANY,
                            "Too many wrong passwords; wait a few seconds.\n");
        else if (result == PASSWORD_WRONG)
            http_reply_text(request, HTTP_STATUS_UNAUTHORIZED,
                            "That is not the secret of http-key.\n");
    }
    return result == PASSWORD_RIGHT;
}

static void send_queries(const struct page *page, struct evhttp_request *request,
                         const struct evkeyvalq *fields)
{
    struct buffer body = {0};
    struct problem problem;
    struct queries_request wanted = {.any = text_trim(http_field(fields, "filter")),
                                     .only_blocked = http_field(fields, "blocked").length,
                                     .newest = ROWS_SHOWN,
                                     .format = QUERIES_JSON_ITEMS};
    text_to_number(http_field(fields, "from"), UINT64_MAX, &wanted.from);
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
    http_reply(request, has_failed ? HTTP_BADREQUEST : HTTP_OK, HTTP_PLAIN_TEXT, text);
}

void page_private_serve(const struct page *page, struct evhttp_request *request, const char *action,
                        const struct evkeyvalq *fields)
{
    uint32_t seconds;
    uint8_t name[NAME_SIZE];
    struct problem problem;
    struct buffer text = {0};
    if (!strcmp(action, "queries")) {
        send_queries(page, request, fields);
    } else if (evhttp_request_get_command(request) != EVHTTP_REQ_POST) {
        http_reply_text(request, HTTP_BADMETHOD, "a change needs POST\n");
    } else if (!text_to_duration(http_field(fields, "for"), INT32_MAX, &seconds)) {
        http_reply_text(request, HTTP_BADREQUEST, "'for' is no duration\n");
    } else if (!strcmp(action, "pause")) {
        unblocker_pause(page->subjects.unblocker, seconds, &text);
        http_reply(request, HTTP_OK, HTTP_PLAIN_TEXT, &text);
    } else if (!strcmp(action, "allow") &&
               name_parse(http_field(fields, "name"), NAME_ROOT, name, &problem)) {
        /* It does not wait for the disk, which the request might not outlive. */
        unblocker_allow(page->subjects.unblocker, name, seconds, false, on_allowed, request);
    } else {
        http_reply_text(request, HTTP_BADREQUEST, "there is 'pause', and 'allow' with a name\n");
    }
}
