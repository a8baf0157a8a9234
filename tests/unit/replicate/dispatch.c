#include "replicate/dispatch.h"

#include "../support/server.h"

enum { UPDATE = OPCODE_UPDATE << 11, NOTIFY = OPCODE_NOTIFY << 11 };

static const struct {
    uint16_t flags;
    const char *question, *key, *reply;
} messages[] = {
    {0, "a.z A", "k", "NOERROR\na.z. 3600 A 10.0.0.1\n"},
    {0, "a.z A", "unknown", "NOTAUTH"},
    {UPDATE, "z SOA", "k", "NOERROR"},
    {UPDATE, "z SOA", NULL, "REFUSED"},
    {UPDATE, "z SOA", "other", "REFUSED"},
    {UPDATE, "z A", "k", "FORMERR"},
    {UPDATE, "z SOA\nz SOA", "k", "FORMERR"},
    {UPDATE, "y SOA", "k", "REFUSED"},
    {UPDATE, "absent SOA", "k", "NOTAUTH"},
    {UPDATE, "broken SOA", "k", "SERVFAIL"},
    {NOTIFY, "z SOA", "k", "NOTAUTH"},
};

TABLE_TEST(each_kind_of_message_finds_its_part_over_either_transport, messages)
{
    put_text("zones/z.yaml", "records: {a: 10.0.0.1}");
    put_text("zones/y.yaml", "records: {}");
    put_text("zones/broken.yaml", "records: [");
    start_server(TEST_KEYS
                 "zones: [zones, {name: z, update: {key: k}}, {name: broken, update: {key: k}}]");
    for (int over_udp = 0; over_udp < 2; over_udp++)
        assert_text(send_message(message_from(row->flags, row->question, "", ""),
                                 (struct delivery){row->key, NULL, over_udp}),
                    row->reply);
}
