#include "dns/message.h"

#include "../unit.h"
#include "dns/writer.h"

#define QUERY_HEADER "0001 0000 0001 0000 0000 0000"

static void assert_fault(const char *hex, const char *fault, size_t at)
{
    struct cursor bytes = hex_bytes(hex);
    struct message message;
    ck_assert(!message_parse(&message, bytes.data, bytes.size));
    ck_assert_msg(strstr(message.fault, fault), "%s", message.fault);
    ck_assert_uint_eq(message.fault_at, at);
    message_free(&message);
}

TEST(bad_names_are_named_with_their_offset)
{
    assert_fault(QUERY_HEADER "c00c 0001 0001", "loop", 12);
    assert_fault(QUERY_HEADER "0161 c00c 0001 0001", "loop", 14);
    assert_fault(QUERY_HEADER "c00e 00 0001 0001", "forward", 12);
    assert_fault(QUERY_HEADER "c002 0001 0001", "header", 12);
    assert_fault(QUERY_HEADER "4161 00 0001 0001", "unknown kind", 12);
    assert_fault(QUERY_HEADER "0561", "ends", 12);
}

TEST(record_data_must_fit_its_type)
{
    assert_fault("0001 8000 0000 0001 0000 0000 00 0001 0001 00000000 0005 0102030405", "longer",
                 27);
    assert_fault("0001 8000 0000 0001 0000 0000 00 0001 0001 00000000 0003 01020304", "ends", 23);
    assert_fault("0001 8000 0000 0001 0000 0000 00 0001 0001 00000000 0009 01020304",
                 "past the end", 23);
}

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

TEST(the_table_of_types_keeps_its_own_rules)
{
    for (size_t i = 0; rrtype_at(i); i++) {
        const struct rrtype *type = rrtype_at(i);
        bool compressed = false;
        for (const struct field *field = type->fields; field->kind; field++)
            compressed |= field->kind == FIELD_NAME_COMPRESSED;
        ck_assert_ptr_eq(rrtype_find(type->code), type);
        ck_assert_int_eq(compressed, rrtype_has(type->code, RRTYPE_COMPRESSED));
        ck_assert(!compressed || type->code <= TYPE_MX);
    }
}
