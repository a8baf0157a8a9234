#include "xfer/sender.h"

#include "../support/unit.h"
#include "xfer/receiver.h"

TEST(a_large_zone_goes_in_several_messages_and_arrives_whole)
{
    static uint8_t wire[MESSAGE_MAX_SIZE];
    struct zone *zone = zone_from(printed("$GENERATE 1-400 h$ TXT %s\nbig TYPE999 \\# 60000 %s",
                                          repeated("x", 200), repeated("00", 60000)));
    struct buffer request = message_from(0, "example AXFR", "", "");
    struct sender sender = {.zone = zone_hold(zone)};
    struct receiver receiver;
    struct problem problem;
    size_t messages = 0;
    query_parse(&sender.query, request.data, request.size);
    receiver_init(&receiver, zone_origin(zone), NULL);
    for (size_t size; (size = sender_next(&sender, wire, 0)); messages++)
        ck_assert_msg(receiver_take(&receiver, parsed_message(wire, size), &problem), "%s",
                      problem.what);
    ck_assert(messages > 4 && receiver.state == RECEIVED_ALL);
    ck_assert_uint_eq(kept_zone(receiver_finish(&receiver, &problem))->digest, zone->digest);
    receiver_free(&receiver);
    sender_free(&sender);
}
