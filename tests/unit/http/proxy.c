#include "http/proxy.h"

#include "../support/unit.h"
#include "http/parser.h"

static const struct {
    const char *peer, *fields, *client;
    enum proxy_result result;
} rows[] = {
    {"192.0.2.1", "X-Forwarded-For: 10.0.0.1\n", "192.0.2.1", PROXY_NONE},
    {"127.0.0.1", "", "0.0.0.0", PROXY_SILENT},
    {"127.0.0.1", "X-Forwarded-For: 10.0.0.1\n", "10.0.0.1", PROXY_NAMED},
    {"127.0.0.1", "X-Forwarded-For: 10.0.0.1, 192.0.2.1\n", "192.0.2.1", PROXY_NAMED},
    {"127.0.0.1", "X-Forwarded-For: 10.0.0.1\nX-Forwarded-For: 192.0.2.1\n", "192.0.2.1",
     PROXY_NAMED},
    {"127.0.0.1", "X-Forwarded-For: 10.0.0.1, 192.0.2.1:99, 127.0.0.2\n", "192.0.2.1", PROXY_NAMED},
    {"127.0.0.1", "X-Forwarded-For: ::ffff:192.0.2.1\n", "192.0.2.1", PROXY_NAMED},
    {"127.0.0.1", "X-Real-IP: fd00::1\n", "fd00::1", PROXY_NAMED},
    {"127.0.0.1", "X-Forwarded-For: 10.0.0.1, unknown\n", "0.0.0.0", PROXY_UNCLEAR},
    {"127.0.0.1", "X-Forwarded-For: 10.0.0.1\nX-Real-IP: 192.0.2.1\n", "0.0.0.0", PROXY_UNCLEAR},
    {"127.0.0.1", "X-Forwarded-For: 192.0.2.1\nX-Real-IP: 10.0.0.1\n", "0.0.0.0", PROXY_UNCLEAR},
};

TABLE_TEST(only_a_proxy_names_the_client, rows)
{
    struct http_request request = {0};
    struct prefix loopback;
    struct address client;
    size_t used;
    ck_assert(prefix_parse(text_of("127.0.0.0/8"), &loopback) &&
              address_parse(text_of(row->peer), 0, &request.peer));
    ck_assert_int_eq(
        http_parse(text_of(printed("GET / HTTP/1.1\n%s\n", row->fields)), &request, &used),
        HTTP_OK);
    ck_assert_int_eq(proxy_find_client(&request,
                                       &(struct access_list){.prefixes = &loopback, .count = 1},
                                       &(struct link_prefixes){0}, &client),
                     row->result);
    assert_text(address_host_text(&client).text, row->client);
    http_request_clear(&request);
}
