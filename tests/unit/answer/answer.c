#include "answer/answer.h"

#include "../support/server.h"

static void start(const char *config)
{
    put_text("zones/z.yaml",
             "records: {nas: 10.0.0.1, out: {CNAME: www.example.}, sub: {NS: nas}}");
    start_server(config);
    put_in_cache("www.example 300 A 192.0.2.1", ENTRY_DATA, SECURITY_SECURE);
    put_in_cache("in.example 300 CNAME nas.z", ENTRY_ALIAS, SECURITY_SECURE);
    put_in_cache("far.example 300 CNAME unknown.example", ENTRY_ALIAS, SECURITY_INSECURE);
    put_in_cache("loop.example 300 CNAME loop.example", ENTRY_ALIAS, SECURITY_INSECURE);
    put_in_cache("no.example 300 A", ENTRY_NXDOMAIN, SECURITY_INSECURE);
    put_in_cache("new.example 300 A 192.0.2.2", ENTRY_DATA, SECURITY_UNCHECKED);
    put_in_cache("nas.z 300 A 192.0.2.3", ENTRY_DATA, SECURITY_INSECURE);
}

static const struct exchange_row chains[] = {
    {"www.example", "NOERROR: 192.0.2.1"},
    {"www.example +norec", "NOERROR: 192.0.2.1"},
    {"www.example +dnssec", "NOERROR ad: 192.0.2.1"},
    {"www.example AAAA", "resolver: www.example"},
    {"no.example", "NXDOMAIN"},
    {"nas.z", "NOERROR aa: 10.0.0.1"},
    {"out.z +dnssec", "NOERROR aa: www.example., 192.0.2.1"},
    {"out.z +norec", "NOERROR aa: www.example."},
    {"out.z from=8.8.8.8", "NOERROR aa: www.example."},
    {"in.example +dnssec", "NOERROR: nas.z., 10.0.0.1"},
    {"far.example", "resolver: unknown.example"},
    {"loop.example", "SERVFAIL"},
    {"new.example", "resolver: new.example"},
    {"new.example +cd", "NOERROR: 192.0.2.2"},
    {"x.sub.z", "resolver: x.sub.z"},
    {"x.sub.z +norec", "NOERROR"},
};

TABLE_TEST(each_link_comes_from_a_zone_or_the_cache, chains)
{
    start(FORWARDING);
    assert_text(ask(row->question), row->answer);
}

static const struct {
    const char *config, *question, *rcode, *error;
} refusals[] = {
    {"", "www.example", "REFUSED",
     "20 the name is in no local zone, and the resolver is turned off"},
    {FORWARDING, "www.example from=8.8.8.8", "REFUSED",
     "18 the name is in no local zone, and this client is not in resolver.allow"},
    {FORWARDING, "other.example +norec", "REFUSED",
     "20 the name is in no local zone, and the query does not ask for recursion"},
    {"", "nas.z TYPE41", "FORMERR", "0 that type cannot be asked for"},
    {"", "nas.z TYPE253", "NOTIMP", "21 that kind of question is not supported"},
};

TABLE_TEST(a_refusal_has_its_reason, refusals)
{
    start(row->config);
    assert_text(ask(row->question), row->rcode);
    assert_text(reply_error(), row->error);
}

TEST(a_chain_may_have_sixteen_aliases)
{
    start(FORWARDING);
    put_in_cache("n0.example 300 A 192.0.2.1", ENTRY_DATA, SECURITY_INSECURE);
    for (int i = 1; i <= 17; i++)
        put_in_cache(printed("n%d.example 300 CNAME n%d.example", i, i - 1), ENTRY_ALIAS,
                     SECURITY_INSECURE);
    assert_has(ask("n16.example"), ", n0.example., 192.0.2.1");
    assert_text(ask("n17.example"), "SERVFAIL");
    assert_has(reply_error(), "more than 16 aliases");
}
