/* One HTTP request, of either version. Its handler owns it until the reply, even if the client goes
 * meanwhile. It belongs to the event loop. */
#pragma once

#include "base/address.h"
#include "base/list.h"
#include "base/text.h"

#define HTTP_PLAIN_TEXT "text/plain; charset=utf-8"
#define HTTP_JSON "application/json"

enum http_status {
    HTTP_INCOMPLETE,
    HTTP_OK = 200,
    HTTP_BAD_REQUEST = 400,
    HTTP_UNAUTHORIZED = 401,
    HTTP_FORBIDDEN = 403,
    HTTP_NOT_FOUND = 404,
    HTTP_BAD_METHOD = 405,
    HTTP_NOT_ACCEPTABLE = 406,
    HTTP_TOO_LARGE = 413,
    HTTP_BAD_TYPE = 415,
    HTTP_TOO_MANY = 429,
    HTTP_FIELDS_TOO_LARGE = 431,
    HTTP_INTERNAL_ERROR = 500,
    HTTP_NOT_IMPLEMENTED = 501,
    HTTP_UNAVAILABLE = 503,
    HTTP_BAD_VERSION = 505,
};

struct http_request {
    /* Names and values, each with its NUL. The method and the target are ":method" and ":path". */
    struct buffer fields, reply_fields;
    struct buffer body;
    struct buffer decoded; /* holds the parameters that have been asked for */
    struct address peer;
    bool is_encrypted;
    bool keeps_connection; /* HTTP/1 closes after the reply, unless the handler leaves this set */

    /* For the server. `send` finds the body in `body`, and takes over the request. */
    void (*send)(struct http_request *request, enum http_status status);
    void *connection;
    struct list link;
    int32_t stream_id;
    size_t sent, counted;
    enum { REQUEST_ARRIVING, REQUEST_HANDLED, REQUEST_ANSWERED, REQUEST_ABANDONED } state;
    enum http_status fault;
};

/* Takes over the request. */
typedef void http_handler(struct http_request *request, void *context);

/* These texts are empty if absent, and end in a NUL. Of several fields this gives the last. */
struct text http_field(const struct http_request *request, const char *name);
/* Steps through the fields from `at`, which starts as 0. */
bool http_next_field(const struct buffer *fields, size_t *at, struct text *name,
                     struct text *value);
bool http_is(const struct http_request *request, const char *method);
/* The target without its query. This one does not end in a NUL. */
struct text http_path(const struct http_request *request);
/* A parameter of the query, decoded. It lasts as long as the request. */
struct text http_parameter(struct http_request *request, const char *name);

void http_add_field(struct buffer *fields, struct text name, struct text value);
/* The name is in lower case. */
void http_add_reply_field(struct http_request *request, const char *name, const char *value);
/* Frees the body and the request. Unless a field says otherwise, nobody may cache the reply. */
void http_reply(struct http_request *request, enum http_status status, const char *type,
                struct buffer *body);
void http_reply_text(struct http_request *request, enum http_status status, const char *text);
const char *http_status_text(enum http_status status);
/* Frees what it holds, but not the request itself. */
void http_request_clear(struct http_request *request);
