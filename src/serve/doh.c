#include "serve/doh.h"

#include <stdio.h>
#include <stdlib.h>

#include "dns/message.h"
#include "presentation/encoding.h"

static const char dns_message[] = "application/dns-message";

static bool decode_base64url(struct text text, struct buffer *out)
{
    struct buffer plain = {0};
    for (size_t i = 0; i < text.length; i++)
        buffer_add_u8(&plain, text.data[i] == '-'   ? '+'
                              : text.data[i] == '_' ? '/'
                              : text.data[i] == ' ' ? '!'
                                                    : (uint8_t)text.data[i]);
    while (plain.size % 4 && !plain.failed)
        buffer_add_u8(&plain, '=');
    bool is_decoded =
        encoding_decode(ENCODING_BASE64, (struct text){buffer_text(&plain), plain.size}, out);
    buffer_free(&plain);
    return is_decoded;
}

static struct text media_type(struct text text)
{
    return text_trim(text_take_until(&text, ';'));
}

static bool accepts_dns(struct text accept)
{
    static const char *const types[] = {dns_message, "*/*", "application/*", NULL};
    bool accepts = !accept.length;
    while (!accepts && accept.length)
        accepts = text_is_among(media_type(text_take_until(&accept, ',')), types);
    return accepts;
}

/* False, and the request is answered, if there is none. */
static bool read_query(struct http_request *http, struct buffer *query)
{
    bool is_post = http_is(http, "POST");
    if (!is_post && !http_is(http, "GET") && !http_is(http, "HEAD")) {
        http_add_reply_field(http, "allow", "GET, HEAD, POST");
        http_reply_text(http, HTTP_BAD_METHOD, "this takes GET and POST\n");
    } else if (is_post && !text_is(media_type(http_field(http, "content-type")), dns_message)) {
        http_reply_text(http, HTTP_BAD_TYPE, "the content type must be application/dns-message\n");
    } else if (!is_post &&
               (!decode_base64url(http_parameter(http, "dns"), query) || !query->size)) {
        http_reply_text(http, HTTP_BAD_REQUEST,
                        "this is DNS over HTTPS, and needs a query in base64url as ?dns=\n");
    } else if (!accepts_dns(http_field(http, "accept"))) {
        http_reply_text(http, HTTP_NOT_ACCEPTABLE,
                        "the reply can only be application/dns-message\n");
    } else {
        if (is_post) {
            *query = http->body;
            http->body = (struct buffer){0};
        }
        return true;
    }
    return false;
}

struct doh_request *doh_begin(struct http_request *http, struct address client, bool is_proxied)
{
    struct buffer query = {0};
    struct doh_request *request = NULL;
    if (read_query(http, &query) && !(request = malloc(sizeof *request)))
        http_reply_text(http, HTTP_INTERNAL_ERROR, "out of memory\n");
    if (request)
        *request = (struct doh_request){http, client, is_proxied, 1, query};
    else
        buffer_free(&query);
    return request;
}

/* The least TTL of the answer, and of a denial's SOA (RFC 8484, 5.1). */
static uint32_t lifetime_of(const uint8_t *wire, size_t size)
{
    struct cursor cursor = cursor_over(wire, size);
    struct header header;
    struct question question;
    struct record_head head;
    uint32_t least = UINT32_MAX;
    header_read(&cursor, &header);
    for (size_t i = 0; i < header.counts[SECTION_QUESTION]; i++)
        question_read(&cursor, &question);
    for (size_t i = 0;
         i < (size_t)header.counts[SECTION_ANSWER] + header.counts[SECTION_AUTHORITY] &&
         record_head_read(&cursor, &head);
         i++) {
        cursor_take(&cursor, head.size);
        if (i < header.counts[SECTION_ANSWER] || head.type == TYPE_SOA)
            least = MIN_OF(least, head.ttl);
    }
    return least == UINT32_MAX ? 0 : least;
}

/* The answer depends on who asks, so a proxy's own cache must not keep it. */
void doh_send(struct doh_request *request, const uint8_t *wire, size_t size)
{
    struct buffer body = {0};
    char lifetime[32];
    if (!request->http)
        return;
    snprintf(lifetime, sizeof lifetime, "%smax-age=%u", request->is_proxied ? "private, " : "",
             lifetime_of(wire, size));
    http_add_reply_field(request->http, "cache-control", lifetime);
    buffer_add(&body, wire, size);
    http_reply(request->http, HTTP_OK, dns_message, &body);
    request->http = NULL;
}

void doh_release(struct doh_request *request)
{
    if (--request->holds)
        return;
    bool is_query =
        request->query.size >= HEADER_SIZE && !(load_u16(request->query.data + 2) & FLAG_QR);
    if (request->http)
        http_reply_text(request->http, is_query ? HTTP_UNAVAILABLE : HTTP_BAD_REQUEST,
                        is_query ? "the query could not be answered\n" : "that is no DNS query\n");
    buffer_free(&request->query);
    free(request);
}
