#include "dns/writer.h"

#include "../support/unit.h"

TEST(the_writer_compresses_only_what_it_may)
{
    uint8_t out[512];
    struct writer writer;
    writer_start(&writer, out, sizeof out);
    writer_add_question(&writer, wire_name("A.b"), TYPE_ANY, CLASS_IN);
    writer_add_rrset(&writer, SECTION_ANSWER, wire_name("a.B"),
                     (struct rrset){hex_bytes("0007 000a 0163016200").data, 1, 9, TYPE_MX});
    writer_add_rrset(&writer, SECTION_ANSWER, wire_name("c.b"),
                     (struct rrset){hex_bytes("0009 000100020003 016200").data, 1, 11, TYPE_SRV});
    size_t size = writer_finish(&writer, 1, FLAG_QR);
    struct cursor expected = hex_bytes("0001 8000 0001 0002 0000 0000 0141016200 00ff 0001"
                                       "c00c 000f 0001 00000001 0006 000a 0163 c00e"
                                       "c023 0021 0001 00000001 0009 000100020003 016200");
    ck_assert_uint_eq(size, expected.size);
    ck_assert_mem_eq(out, expected.data, size);
}

TEST(a_set_that_does_not_fit_leaves_no_trace)
{
    uint8_t out[40];
    struct writer writer;
    writer_start(&writer, out, sizeof out);
    struct rrset two = {hex_bytes("0004 01010101 0004 02020202").data, 1, 12, TYPE_A};
    ck_assert(!writer_add_rrset(&writer, SECTION_ANSWER, wire_name("a"), two));
    two.size = 6;
    ck_assert(writer_add_rrset(&writer, SECTION_ANSWER, wire_name("a"), two));
    struct message message;
    ck_assert(message_parse(&message, out, writer_finish(&writer, 0, 0)));
    ck_assert(message.count == 1 && name_equal(message.records[0].owner, wire_name("a")));
    message_free(&message);
}

TEST(names_that_each_extend_the_last_make_no_long_chain_of_pointers)
{
    uint8_t out[4096];
    struct writer writer;
    size_t most = 0;
    writer_start(&writer, out, sizeof out);
    for (size_t labels = 1; labels <= 30; labels++) {
        size_t at = writer.size;
        size_t pointers = 0;
        ck_assert(writer_add_rrset(&writer, SECTION_ANSWER, wire_name(repeated("x.", labels)),
                                   (struct rrset){hex_bytes("0004 01010101").data, 1, 6, TYPE_A}));
        for (; out[at]; at = out[at] >= 0xc0 ? load_u16(out + at) & 0x3fffU : at + out[at] + 1U)
            pointers += out[at] >= 0xc0;
        most = MAX_OF(most, pointers);
    }
    ck_assert_uint_eq(most, 8);
    assert_has(
        section_text(parsed_message(out, writer_finish(&writer, 1, FLAG_QR)), SECTION_ANSWER),
        repeated("x.", 30));
}
