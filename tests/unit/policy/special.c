#include "policy/special.h"

#include "../support/server.h"

static const struct exchange_row names[] = {
    {"local SOA", "NXDOMAIN aa"},
    {"local NS", "NXDOMAIN aa"},
    {"local A", "NXDOMAIN aa"},
    {"x.local SOA", "NXDOMAIN aa"},
    {"invalid SOA", "NXDOMAIN aa"},
    {"onion SOA", "NXDOMAIN aa"},
    {"internal NS", "NXDOMAIN aa"},
    {"x.service.arpa", "NXDOMAIN aa"},
    {"test SOA", "NOERROR aa"},
    {"_dns.resolver.arpa SVCB", "NOERROR aa"},
    {"home.arpa SOA", "NOERROR aa: home.arpa. nobody.invalid. 1 3600 1200 604800 60"},
    {"home.arpa DS", "resolver: home.arpa"},
    {"x.localhost", "NOERROR aa: 127.0.0.1"},
    {"localhost AAAA", "NOERROR aa: ::1"},
    {"1.0.0.127.in-addr.arpa PTR", "NOERROR aa: localhost."},
    {"1.0.16.172.in-addr.arpa PTR", "NXDOMAIN aa"},
    {"1.0.32.172.in-addr.arpa PTR", "resolver: 1.0.32.172.in-addr.arpa"},
    {"1.d.f.ip6.arpa PTR", "NXDOMAIN aa"},
    {"local.example", "resolver: local.example"}};

TABLE_TEST(special_use_names_answer_as_their_clients_expect, names)
{
    put_text("zones/a.test.yaml", "records: {}");
    start_server(FORWARDING);
    assert_text(ask(row->question), row->answer);
}
