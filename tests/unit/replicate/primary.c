#include "replicate/primary.h"

#include "../support/server.h"

#define SOA(serial) "z. 60 SOA a. b. " #serial " 2 3 4 5\n"
#define NS "z. 60 NS a.\n"
#define A(last) "v.z. 60 A 10.0.0." #last "\n"
#define CONFIG TEST_KEYS "zones: [zones, {name: z, transfer: {key: k, to: 127.0.0.0/8}}]"

static const char *edit(const char *text)
{
    put_text("zones/z.zone", text);
    return reload_server(NULL);
}

/* Each question is answered after the serials 4294967295, 1 and 2. */
static const struct {
    const char *question, *authority;
    struct delivery delivery;
    const char *reply;
} requests[] = {
    {"z AXFR", "", {.key = "k"}, "NOERROR\n" SOA(2) NS A(2) SOA(2)},
    {"z IXFR", SOA(1), {.key = "k"}, "NOERROR\n" SOA(2) SOA(1) A(1) SOA(2) A(2) SOA(2)},
    {"z IXFR",
     SOA(4294967295),
     {.key = "k"},
     "NOERROR\n" SOA(2) SOA(4294967295) SOA(1) A(1) SOA(1) A(1) SOA(2) A(2) SOA(2)},
    {"z IXFR", SOA(4294967290), {.key = "k"}, "NOERROR\n" SOA(2) NS A(2) SOA(2)},
    {"z IXFR", SOA(2), {.key = "k"}, "NOERROR\n" SOA(2)},
    {"z IXFR", SOA(1), {.key = "k", .over_udp = true}, "NOERROR\n" SOA(2)},
    {"z IXFR", "", {.key = "k"}, "FORMERR"},
    {"z AXFR", "", {.key = "k", .over_udp = true}, "NOTIMP"},
    {"z AXFR", "", {.key = NULL}, "REFUSED"},
    {"z AXFR", "", {.key = "other"}, "REFUSED"},
    {"z AXFR", "", {.key = "k", .from = "10.0.0.1"}, "REFUSED"},
    {"other AXFR", "", {.key = "k"}, "REFUSED"},
};

TABLE_TEST(a_secondary_gets_the_zone_or_its_changes, requests)
{
    put_text("zones/z.zone", SOA(4294967295) NS);
    start_server(CONFIG);
    edit(SOA(1) NS A(1));
    edit(SOA(2) NS A(2));
    assert_text(send_message(message_from(0, row->question, "", row->authority), row->delivery),
                row->reply);
}

static const struct {
    const char *in_between;
    bool restarts;
} reuses[] = {{SOA(5) NS A(9), false},
              {SOA(5) NS A(9), true},
              {SOA(3) NS A(9), false},
              {SOA(3) NS A(9), true}};

TABLE_TEST(ixfr_never_starts_from_a_serial_that_had_two_versions, reuses)
{
    struct delivery signed_with_key = {.key = "k"};
    put_text("zones/z.zone", SOA(5) NS A(1));
    start_server(CONFIG);
    assert_has(edit(row->in_between), "its serial has not risen");
    put_text("zones/z.zone", SOA(5) NS A(9));
    if (row->restarts)
        start_server(NULL);
    reload_server(NULL);
    assert_lacks(edit(SOA(6) NS A(9)), "warning");
    assert_lacks(edit(SOA(7) NS A(9)), "warning");
    assert_has(send_message(message_from(0, "z IXFR", "", SOA(5)), signed_with_key), A(9));
    assert_lacks(send_message(message_from(0, "z IXFR", "", SOA(6)), signed_with_key), A(9));
}
