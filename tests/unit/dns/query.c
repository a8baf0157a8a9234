#include "dns/query.h"

#include "../support/server.h"
#include "answer/answer.h"

#define QUESTION "0161 00 0001 0001"
#define OPT "00 0029 04d0 00000000 0000"

/* The message after its ID. An rcode of -1 stands for no reply. */
static const struct {
    const char *hex;
    int rcode;
} queries[] = {
    {"", -1},
    {"0000 0001 0000 0000 00", -1},
    {"8000 0001 0000 0000 0000" QUESTION, -1},
    {"0040 0001 0000 0000 0001" QUESTION OPT, RCODE_NOERROR},
    {"0000 0001 0000 0000 0000", RCODE_FORMERR},
    {"0000 0000 0000 0000 0000", RCODE_FORMERR},
    {"0000 0001 0000 0000 0000 0161 00 0001 00", RCODE_FORMERR},
    {"0000 0001 0000 0000 0000" QUESTION "78", RCODE_FORMERR},
    {"0000 0001 0000 0000 0000 c00c 0001 0001", RCODE_FORMERR},
    {"0000 0001 0000 0000 0000 c012 0001 0001 00", RCODE_FORMERR},
    {"0000 0001 0000 0000 0000 4161 00 0001 0001", RCODE_FORMERR},
    {"0000 0002 0000 0000 0000" QUESTION QUESTION, RCODE_FORMERR},
    {"0000 0001 0000 0000 0002" QUESTION OPT OPT, RCODE_FORMERR},
    {"0000 0001 0000 0000 0001" QUESTION "0161" OPT, RCODE_FORMERR},
    {"0000 0001 0000 0000 0001" QUESTION "00 0029 04d0 00000000 0004 0001 0005", RCODE_FORMERR},
    {"0000 0001 0001 0000 0000" QUESTION, RCODE_FORMERR},
    {"0000 0001 0000 0000 0001" QUESTION "00 0029 04d0 00010000 0000", RCODE_BADVERS},
    {"1000 0001 0000 0000 0000" QUESTION, RCODE_NOTIMP},
    {"7800 0000 0000 0000 0000", RCODE_NOTIMP},
    {"0000 0001 0000 0000 0000 0161 00 0001 0003", RCODE_REFUSED},
};

TABLE_TEST(an_odd_query_gets_a_readable_reply_or_none, queries)
{
    struct query_context context;
    struct query query;
    struct reply reply;
    uint8_t out[CLASSIC_UDP_SIZE];
    put_text("zones/a.yaml", "records: {}");
    start_server("");
    struct cursor wire = hex_bytes(printed("0007%s", row->hex));
    ck_assert_int_eq(query_parse(&query, wire.data, wire.size), row->rcode >= 0);
    if (row->rcode < 0)
        return;
    environment_begin_query(server.environment, &context,
                            (struct address){{127, 0, 0, 1}, .size = 4});
    ck_assert(answer_query(&context, &query, &reply));
    const struct message *message =
        parsed_message(out, reply_write(&reply, &query, wire.data, wire.size, out, sizeof out));
    ck_assert_int_eq(message->rcode, row->rcode);
    ck_assert_uint_eq(message->header.id, 7);
    ck_assert_uint_eq(message->header.flags & (FLAG_QR | FLAG_OPCODE | FLAG_Z),
                      FLAG_QR | (query.header.flags & FLAG_OPCODE));
}
