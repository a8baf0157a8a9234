#include "presentation/show.h"

#include <ctype.h>

#include "../support/unit.h"

#define REPLY                                                                                      \
    "db42 8180 0001 0001 0000 0000 03777777 076578616d706c65 00 0001 0001"                         \
    "c00c 0001 0001 00000258 0004 c0000201"
#define WITH_EDNS                                                                                  \
    "0001 8182 0001 0000 0000 0001 00 0002 0001 00 0029 04d0 00008000 0013"                        \
    "000f 0003 0016 1b 000a 0008 0102030405060708"

enum style { DIG, JSON, LAYOUT };

static const char *shown(enum style style, struct cursor wire)
{
    struct buffer out = {0};
    struct message message;
    message_parse(&message, wire.data, wire.size);
    if (style == DIG)
        show_message(&out, &message);
    else if (style == JSON)
        show_json(&out, &message, wire.data, wire.size);
    else
        show_layout(&out, wire.data, wire.size);
    message_free(&message);
    const char *text = replaced(take_text(&out), "\t", " ");
    while (strstr(text, "  "))
        text = replaced(text, "  ", " ");
    return text;
}

static const struct {
    const char *hex;
    enum style style;
    const char *words;
} parts[] = {
    {REPLY, DIG, "status: NOERROR, id: 56130\n;; flags: qr rd ra; QUERY: 1, ANSWER: 1,"},
    {REPLY, DIG, ";; ANSWER SECTION:\nwww.example. 600 IN A 192.0.2.1\n"},
    {WITH_EDNS, DIG, "; EDNS: version: 0, flags: do; udp: 1232\n"},
    {WITH_EDNS, DIG, "; EDE: 22 (No Reachable Authority): (\\x1b)\n; COOKIE: 0102030405060708\n"},
    {REPLY, JSON, "\"ID\": 56130,"},
    {REPLY, JSON, "\"rdataA\": \"192.0.2.1\""},
    {REPLY, LAYOUT, " 0 db 42 ID: 56130\n"},
    {REPLY, LAYOUT, " 1... .... .... .... QR = 1 (a response)\n"},
    {REPLY, LAYOUT, " .... .... .0.. .... Z = 0 (reserved)\n"},
    {REPLY, LAYOUT, " .000 0... .... .... opcode = 0 (QUERY)\n"},
    {REPLY, LAYOUT, " 12 03 77 77 77 name: label www\n"},
    {REPLY, LAYOUT, " 29 c0 0c name: pointer to offset 12: www.example.\n"},
    {REPLY, LAYOUT, " 35 00 00 02 58 TTL: 600\n"},
    {REPLY, LAYOUT, " 41 c0 00 02 01 address: 192.0.2.1\n"},
    {WITH_EDNS, LAYOUT, "COOKIE: 0102030405060708"},
};

TABLE_TEST(a_message_is_shown_with_each_part, parts)
{
    assert_has(shown(row->style, hex_bytes(row->hex)), row->words);
}

/* The bytes in a layout's second column, without spaces. */
static const char *bytes_in(const char *layout)
{
    struct buffer out = {0};
    for (struct text rest = text_of(layout); rest.length;) {
        struct text line = text_trim(text_take_line(&rest));
        uint64_t offset;
        if (!text_to_number(text_take_word(&line), 999, &offset))
            continue;
        for (struct text word; (word = text_take_word(&line)).length == 2 &&
                               isxdigit(word.data[0]) && isxdigit(word.data[1]);)
            buffer_add(&out, word.data, 2);
    }
    return take_text(&out);
}

TEST(a_message_that_is_cut_short_is_shown_as_far_as_it_goes)
{
    const char *hex = replaced(REPLY, " ", "");
    for (size_t size = 0; size < strlen(hex) / 2; size++) {
        struct cursor wire = cursor_over(hex_bytes(hex).data, size);
        struct message message;
        ck_assert(!message_parse(&message, wire.data, size) && message.fault_at <= size);
        message_free(&message);
        ck_assert_int_eq(strstr(shown(DIG, wire), ";www.example.") != NULL, size >= 29);
        assert_has(strstr(shown(JSON, wire), "\"comment\""), "damaged");
        assert_text(bytes_in(shown(LAYOUT, wire)), printed("%.*s", (int)size * 2, hex));
    }
}
