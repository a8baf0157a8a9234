#include "presentation/rdata_text.h"

#include "../support/unit.h"

/* As it may be written; its bytes; and as it is printed, unless that is the same. */
static const struct {
    const char *type, *text, *hex, *printed;
} records[] = {
    {"A", "192.0.2.1", "c0000201", NULL},
    {"A", "\\# 4 c000 0201", "c0000201", "192.0.2.1"},
    {"AAAA", "2001:DB8:0::1", "20010db8000000000000000000000001", "2001:db8::1"},
    {"MX", "10 a\\.b.c.", "000a 03612e62 0163 00", NULL},
    {"SOA", ". . 1 1h 1m 1w 5", "00 00 00000001 00000e10 0000003c 00093a80 00000005",
     ". . 1 3600 60 604800 5"},
    {"TXT", "a \"b c\" \"\" \\\"\\200", "0161 03622063 00 0222c8",
     "\"a\" \"b c\" \"\" \"\\\"\\200\""},
    {"CAA", "128 tbs \"x;y\"", "80 03746273 783b79", NULL},
    {"WKS", "10.0.0.1 tcp 0 9", "0a000001 06 8040", "10.0.0.1 6 0 9"},
    {"DS", "1 RSASHA256 2 ab CD", "0001 08 02 abcd", "1 8 2 ABCD"},
    {"DNSKEY", "257 3 15 AAEC Aw==", "0101 03 0f 00010203", "257 3 15 AAECAw=="},
    {"RRSIG", "MX 13 2 60 20380119031408 86400 1 a. AA==",
     "000f 0d 02 0000003c 80000000 00015180 0001 016100 00",
     "MX 13 2 60 20380119031408 19700102000000 1 a. AA=="},
    {"NSEC", "a. A MX CAA", "016100 00024001 010140", NULL},
    {"NSEC3", "1 1 12 aabb vs A", "01 01 000c 02aabb 01ff 000140", "1 1 12 AABB VS A"},
    {"NSEC3PARAM", "1 0 0 -", "01 00 0000 00", NULL},
    {"KEY", "49152 3 0", "c000 03 00", NULL},
    {"CERT", "3 1 RSASHA256 AA==", "0003 0001 08 00", "PGP 1 8 AA=="},
    {"APL", "1:10.0.0.0/8 !2:fd00::/8 1:0.0.0.0/0", "0001 08 01 0a 0002 08 81 fd 0001 00 00", NULL},
    {"IPSECKEY", "1 0 2 . AA==", "01 00 02 00", NULL},
    {"IPSECKEY", "1 3 2 a. AA==", "01 03 02 016100 00", NULL},
    {"HIP", "2 AB AA== a. b.", "01 02 0001 ab 00 016100 016200", NULL},
    {"DSYNC", "CDS 1 53 a.", "003b 01 0035 016100", "CDS NOTIFY 53 a."},
    {"NID", "1 14:0:A:ffff", "0001 0014 0000 000a ffff", "1 0014:0000:000a:ffff"},
    {"EUI48", "00-00-5E-00-53-2a", "00005e00532a", "00-00-5e-00-53-2a"},
    {"WALLET", "\\# 2 0161", "0161", "\"a\""},
    {"LOC", "1 N 0 0 0.5 W 1m", "00 12 16 13 8036ee80 7ffffe0c 009896e4",
     "1 0 0.000 N 0 0 0.500 W 1.00m 1m 10000m 10m"},
    {"HTTPS", "1 . port=53 alpn=h2,h3 no-default-alpn",
     "0001 00 0001 0006 026832026833 0002 0000 0003 0002 0035",
     "1 . alpn=\"h2,h3\" no-default-alpn port=53"},
    {"SVCB", "1 . mandatory=ipv4hint ipv4hint=1.2.3.4,5.6.7.8",
     "0001 00 0000 0002 0004 0004 0008 0102030405060708", NULL},
    {"SVCB", "1 . ech=AAEC ipv6hint=::1 key667=\"a b\"",
     "0001 00 0005 0003 000102 0006 0010 00000000000000000000000000000001 029b 0003 612062", NULL},
    {"TYPE65280", "\\# 2 CAFE", "cafe", NULL},
};

TABLE_TEST(text_and_bytes_agree, records)
{
    struct record record = record_from(printed(". 0 %s %s", row->type, row->text));
    struct cursor expected = hex_bytes(row->hex);
    struct buffer out = {0};
    ck_assert_uint_eq(record.rdata.size, expected.size);
    ck_assert_mem_eq(record.rdata.data, expected.data, expected.size);
    rdata_print(&out, record.type, record.rdata);
    assert_text(take_text(&out), row->printed ? row->printed : row->text);
}

static const struct {
    const char *record, *words;
} wrong[] = {
    {"HTTPS 1 . alpn", "not a value for alpn"},
    {"HTTPS 1 . port=1 port=2", "given twice"},
    {"HTTPS 1 . mandatory=port", "not there"},
    {"HTTPS 1 . aplm=h2", "did you mean 'alpn'"},
    {"HTTPS 1 . mandatory=mandatory", "not a value"},
    {"HTTPS 1 . no-default-alpn", "needs alpn"},
    {"HTTPS 1 . ipv4hint=::1", "not a value"},
    {"LOC 91 N 0 E 0", "up to 90 degrees"},
    {"LOC 1 N 1 E", "no altitude"},
    {"SSHFP 1 1 abc", "pairs of hex"},
    {"DNSKEY 1 3 8 AAA", "base64"},
    {"CAA 0 is-sue x", "letters and digits"},
    {"RRSIG A 8 1 1 20230230000000 1 1 . AA==", "YYYYMMDD"},
    {"NSEC . AX", "record types"},
    {"NULL x", "no text form"},
    {"A \\# 3 000000", "no A record"},
    {"TXT \\# 1 05", "malformed"},
    {"TYPE999 \\# 2 00", "1 bytes follow"},
    {"ANY x", "in messages only"},
    {"SRV 0 0 65536 a", "0 to 65535"},
};

TABLE_TEST(wrong_data_is_named, wrong)
{
    struct loaded loaded = load_file("z.zone", printed("a %s\n", row->record));
    ck_assert_ptr_null(loaded.zone);
    assert_has(loaded.messages, row->words);
}

TEST(a_string_has_at_most_255_bytes)
{
    ck_assert_ptr_nonnull(load_file("z.zone", printed("a TXT %s", repeated("x", 255))).zone);
    assert_has(load_file("z.zone", printed("a TXT %s", repeated("x", 256))).messages,
               "limit is 255");
}

TEST(the_example_in_each_fix_is_valid)
{
    for (size_t i = 0; rrtype_at(i); i++) {
        const char *type = rrtype_at(i)->name;
        const char *owner = rrtype_at(i)->code == TYPE_SOA ? "@" : "abcdefgh";
        const char *said = load_file("z.zone", printed("%s %s", owner, type)).messages;
        if (!strcmp(type, "NULL") || !strcmp(type, "APL"))
            continue;
        assert_has(said, printed("write %s as ", type));
        assert_has(said, printed(", for example: %s\n", rrtype_at(i)->example));
        struct loaded loaded =
            load_file("z.zone", printed("%s %s %s", owner, type, rrtype_at(i)->example));
        ck_assert_msg(loaded.zone, "%s", loaded.messages);
        assert_lacks(loaded.messages, "left out");
    }
}
