#include "xfer/receiver.h"

#include "../support/unit.h"

#define SOA(serial) "example 60 SOA a. b. " #serial " 2 3 4 5\n"
#define A(last) "v.example. 60 A 10.0.0." #last "\n"

/* The records of the new zone, or words of the problem. The old zone has serial 1 and A(1). */
static const struct {
    bool is_ixfr;
    const char *records, *result;
} transfers[] = {
    {false, SOA(2) A(2) A(3) SOA(2), A(2) A(3)},
    {true, SOA(2) A(2) SOA(2), A(2)},
    {true, SOA(2) SOA(1) SOA(2) A(2) SOA(2), A(1) A(2)},
    {true, SOA(3) SOA(1) A(1) SOA(2) A(2) SOA(2) A(2) SOA(3) A(3) SOA(3), A(3)},
    {true, SOA(1), "no news"},
    {false, SOA(2) A(2), "not complete"},
    {false, "", "a message has no records"},
    {false, A(2), "it does not start with the SOA record"},
    {false, SOA(2) A(2) SOA(3), "it starts with one serial and ends with another"},
    {false, SOA(2) SOA(2) A(2), "there are records after its end"},
    {false, SOA(2) "elsewhere 60 A 10.0.0.2", "elsewhere A does not belong in the zone"},
    {true, SOA(3) SOA(2), "its changes do not follow on from serial 1"},
    {true, SOA(2) SOA(1) A(9), "it removes a record of v.example that our copy does not have"},
};

TABLE_TEST(a_transfer_gives_a_zone_or_a_reason, transfers)
{
    struct zone *old = zone_from("@ 60 SOA a. b. 1 2 3 4 5\n" A(1));
    struct buffer wire = message_from(FLAG_QR, "example AXFR", row->records, "");
    struct receiver receiver;
    struct problem problem;
    receiver_init(&receiver, zone_origin(old), row->is_ixfr ? old : NULL);
    const char *result = !receiver_take(&receiver, parsed_message(wire.data, wire.size), &problem)
                             ? problem.what
                         : receiver.state == RECEIVED_NO_NEWS ? "no news"
                         : receiver.state != RECEIVED_ALL
                             ? "not complete"
                             : zone_text(kept_zone(receiver_finish(&receiver, &problem)));
    assert_text(result, row->result);
    receiver_free(&receiver);
}
