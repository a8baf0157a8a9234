#include "dnssec/time_server.h"

#include "../support/unit.h"

TEST(time_servers_are_known_by_their_names)
{
    static const char *const servers[] = {"pool.ntp.org",
                                          "2.debian.pool.ntp.org",
                                          "ntp.ubuntu.com",
                                          "ntp-bootstrap.ubuntu.com",
                                          "Time1.Google.com",
                                          "time-a-g.nist.gov",
                                          "ptbtime1.ptb.de",
                                          "nts.netnod.se",
                                          "ntp.se"};
    static const char *const others[] = {".",
                                         "ntp",
                                         "time.com",
                                         "www.time.com",
                                         "nytimes.example.com",
                                         "runtime.example.com",
                                         "bank.example"};
    for (size_t i = 0; i < COUNT_OF(servers); i++)
        ck_assert_msg(is_time_server(wire_name(servers[i])), "%s", servers[i]);
    for (size_t i = 0; i < COUNT_OF(others); i++)
        ck_assert_msg(!is_time_server(wire_name(others[i])), "%s", others[i]);
}
