#include "http/parser.h"

#include "../support/unit.h"
#include "base/limits.h"

static const char *parse(const char *text)
{
    struct http_request request = {0};
    size_t used = 0;
    enum http_status status = http_parse(text_of(text), &request, &used);
    const char *result =
        status != HTTP_OK
            ? printed("%d", status)
            : printed("%s %s q=%s body=%s rest=%s%s", http_field(&request, ":method").data,
                      http_field(&request, "host").data, http_parameter(&request, "q").data,
                      buffer_text(&request.body), text + used,
                      request.keeps_connection ? "" : " closes");
    http_request_clear(&request);
    return result;
}

#define POST "POST / HTTP/1.1\r\n"
#define CHUNKED POST "Transfer-Encoding: Chunked\r\n\r\n"

static const struct exchange_row requests[] = {
    {"GET /?a&q=%41+%00%4 HTTP/1.1\r\nHOST:  h \r\n\r\nGET", "GET h q=A %00%4 body= rest=GET"},
    {"\r\nGET http://h/?q=1 HTTP/1.0\n\n", "GET  q=1 body= rest= closes"},
    {POST "Connection: close\r\nContent-Length: 2\r\n\r\nabc", "POST  q= body=ab rest=c closes"},
    {CHUNKED "1;x\r\na\r\nA\r\n0123456789\r\n0\r\nT: t\r\n\r\nz",
     "POST  q= body=a0123456789 rest=z"},
    {POST "Content-Length: 1\r\nContent-Length: 1\r\n\r\na", "400"},
    {POST "Content-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n", "400"},
    {POST "Content-Length: -1\r\n\r\n", "400"},
    {POST "Content-Length : 1\r\n\r\na", "400"},
    {POST "A: b\r\n folded\r\n\r\n", "400"},
    {POST "A: b\rX-Forwarded-For: 10.0.0.1\r\n\r\n", "400"},
    {POST ":path: /other\r\n\r\n", "400"},
    {POST "Transfer-Encoding: gzip\r\n\r\n", "501"},
    {POST "Content-Length: 16385\r\n\r\n", "413"},
    {CHUNKED "10000000000000001\r\n", "413"},
    {CHUNKED "1\r\nab\r\n", "400"},
    {"PRI * HTTP/2.0\r\n\r\n", "505"},
    {"GET /\r\n", "400"},
};

TABLE_TEST(a_request_is_read_or_refused, requests)
{
    assert_text(parse(row->question), row->answer);
}

TEST(every_start_of_a_request_is_incomplete)
{
    static const char *const whole[] = {POST "Content-Length: 2\r\n\r\nab",
                                        CHUNKED "1\r\na\r\n0\r\n\r\n"};
    for (size_t i = 0; i < COUNT_OF(whole); i++)
        for (int length = 0; length < (int)strlen(whole[i]); length++)
            assert_text(parse(printed("%.*s", length, whole[i])), "0");
}

TEST(nothing_endless_is_waited_for)
{
    assert_text(parse(repeated("\n", LIMIT_HTTP_REQUEST_BYTES)), "431");
    assert_text(parse(printed(POST "%s", repeated("a:b\n", LIMIT_HTTP_REQUEST_BYTES / 4))), "431");
    assert_text(parse(printed(CHUNKED "%s", repeated("1\na\n", LIMIT_HTTP_REQUEST_BYTES / 4))),
                "413");
}
