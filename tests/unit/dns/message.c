#include "dns/message.h"

#include "../support/unit.h"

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
