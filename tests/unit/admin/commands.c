#include "admin/commands.h"

#include <sys/un.h>

#include "../support/server.h"

/* A request; words of the reply; and the answer for two names afterwards. */
static const struct {
    const char *request, *reply, *cached, *listed;
} requests[] = {
    {"flush A.example.", "0 31\ndropped 1 entry from the cache\n", "resolver: x.a.example",
     "NXDOMAIN"},
    {"flush xa.example.", "dropped 0 entries", "NOERROR: 192.0.2.1", "NXDOMAIN"},
    {"pause 1h", "blocking is paused for 1h\n", "NOERROR: 192.0.2.1", "resolver: ads.example"},
    {"pause 0", "blocking is on again\n", "NOERROR: 192.0.2.1", "NXDOMAIN"},
    {"allow ADS.example. 1h", "  allow: [ads.example]\n", "NOERROR: 192.0.2.1",
     "resolver: ads.example"},
    {"allow ads.example. 0", "was not allowed", "NOERROR: 192.0.2.1", "NXDOMAIN"},
    {"allow . 1h", "that is every name", "NOERROR: 192.0.2.1", "NXDOMAIN"},
    {"status json", "\n{\"version\": ", "NOERROR: 192.0.2.1", "NXDOMAIN"},
    {"explain ads.example. A ::1", "\nads.example A: NXDOMAIN\n", "NOERROR: 192.0.2.1", "NXDOMAIN"},
    {"pause soon", "1 0\nhearth: the running server", "NOERROR: 192.0.2.1", "NXDOMAIN"},
    {"flush", "cannot take this request", "NOERROR: 192.0.2.1", "NXDOMAIN"},
};

TABLE_TEST(a_request_is_carried_out_or_refused, requests)
{
    struct sockaddr_un address = {AF_UNIX, "state/control"};
    put_text("list", "ads.example");
    start_server(FORWARDING "block: {lists: list}");
    put_in_cache("x.a.example 60 A 192.0.2.1", ENTRY_DATA, SECURITY_INSECURE);
    commands_listen(server.commands, "state");
    int fd = socket(AF_UNIX, SOCK_STREAM, 0);
    ck_assert(!connect(fd, (struct sockaddr *)&address, sizeof address));
    assert_has(exchange_on(fd, printed("%s\n", row->request), strlen(row->request) + 1).data,
               row->reply);
    assert_text(ask("x.a.example"), row->cached);
    assert_text(ask("ads.example"), row->listed);
}
