#include "dns/rrtype.h"

#include <stdio.h>

#include "dns/protocol.h"

/* In the order of their codes. */
// clang-format off
#define ONE_NAME {{FIELD_NAME_COMPRESSED, "target"}}
#define DIGEST_FIELDS "12345 13 2 9F86D081884C7D659A2FEAA0C55AD015A3BF4F1B2B0B822CD15D6C15B0F00A08", \
    {{FIELD_U16, "key_tag"}, {FIELD_ALGORITHM, "algorithm"}, {FIELD_U8, "digest_type"}, {FIELD_HEX, "digest"}}
#define KEY_FIELDS "257 3 15 AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8=", \
    {{FIELD_U16, "flags"}, {FIELD_U8, "protocol"}, {FIELD_ALGORITHM, "algorithm"}, {FIELD_BASE64, "key"}}
#define CERTIFICATE_FIELDS "3 1 1 9F86D081884C7D659A2FEAA0C55AD015A3BF4F1B2B0B822CD15D6C15B0F00A08", \
    {{FIELD_U8, "certificate_usage"}, {FIELD_U8, "selector"}, {FIELD_U8, "matching_type"}, \
     {FIELD_HEX, "certificate_association_data"}}
#define SERVICE_FIELDS "1 . alpn=h2,h3 port=8443", \
    {{FIELD_U16, "priority"}, {FIELD_NAME_CASED, "target"}, {FIELD_PARAMETERS, "params"}}

static const struct rrtype types[] = {
    {"A", 1, 0, "192.168.1.10", {{FIELD_IPV4, "address"}}},
    {"NS", 2, RRTYPE_COMPRESSED | RRTYPE_NAMES_HOST, "ns1", ONE_NAME},
    {"MD", 3, RRTYPE_COMPRESSED, "mail", ONE_NAME},
    {"MF", 4, RRTYPE_COMPRESSED, "mail", ONE_NAME},
    {"CNAME", 5, RRTYPE_COMPRESSED | RRTYPE_SINGLETON, "nas", ONE_NAME},
    {"SOA", 6, RRTYPE_COMPRESSED | RRTYPE_SINGLETON, "ns1 hostmaster 1 1h 10m 2w 5m",
     {{FIELD_NAME_COMPRESSED, "primary"}, {FIELD_NAME_COMPRESSED, "contact"}, {FIELD_U32, "serial"},
      {FIELD_DURATION, "refresh"}, {FIELD_DURATION, "retry"}, {FIELD_DURATION, "expire"},
      {FIELD_DURATION, "minimum"}}},
    {"MB", 7, RRTYPE_COMPRESSED | RRTYPE_NAMES_HOST, "mail", ONE_NAME},
    {"MG", 8, RRTYPE_COMPRESSED, "member", ONE_NAME},
    {"MR", 9, RRTYPE_COMPRESSED, "mailbox", ONE_NAME},
    {"NULL", 10, 0, "\\# 2 CAFE", {{FIELD_OPAQUE, "data"}}},
    {"WKS", 11, 0, "192.168.1.10 tcp 22 80",
     {{FIELD_IPV4, "address"}, {FIELD_PROTOCOL, "protocol"}, {FIELD_PORTS, "ports"}}},
    {"PTR", 12, RRTYPE_COMPRESSED, "nas.home.arpa.", ONE_NAME},
    {"HINFO", 13, 0, "\"ARM\" \"Linux\"", {{FIELD_STRING, "cpu"}, {FIELD_STRING, "os"}}},
    {"MINFO", 14, RRTYPE_COMPRESSED, "owner errors",
     {{FIELD_NAME_COMPRESSED, "contact"}, {FIELD_NAME_COMPRESSED, "errors"}}},
    {"MX", 15, RRTYPE_COMPRESSED | RRTYPE_NAMES_HOST, "10 mail",
     {{FIELD_U16, "preference"}, {FIELD_NAME_COMPRESSED, "exchange"}}},
    {"TXT", 16, 0, "\"v=spf1 mx -all\"", {{FIELD_STRINGS, "text"}}},
    {"RP", 17, 0, "admin .", {{FIELD_NAME, "contact"}, {FIELD_NAME, "info"}}},
    {"AFSDB", 18, 0, "1 nas", {{FIELD_U16, "subtype"}, {FIELD_NAME, "target"}}},
    {"RT", 21, 0, "10 router", {{FIELD_U16, "preference"}, {FIELD_NAME, "target"}}},
    {"KEY", 25, RRTYPE_OPAQUE, "512 3 15 AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8=",
     {{FIELD_U16, "flags"}, {FIELD_U8, "protocol"}, {FIELD_ALGORITHM, "algorithm"}, {FIELD_OPTIONAL_BASE64, "key"}}},
    {"PX", 26, 0, "10 mail x400", {{FIELD_U16, "preference"}, {FIELD_NAME, "map822"}, {FIELD_NAME, "mapx400"}}},
    {"AAAA", 28, 0, "fd00::10", {{FIELD_IPV6, "address"}}},
    {"LOC", 29, 0, "51 28 40.1 N 0 0 5.3 W 45m", {{FIELD_LOCATION, "location"}}},
    {"SRV", 33, RRTYPE_NAMES_HOST, "0 0 445 nas",
     {{FIELD_U16, "priority"}, {FIELD_U16, "weight"}, {FIELD_U16, "port"}, {FIELD_NAME, "target"}}},
    {"NAPTR", 35, 0, "100 10 \"S\" \"SIP+D2U\" \"\" _sip._udp",
     {{FIELD_U16, "order"}, {FIELD_U16, "preference"}, {FIELD_STRING, "flags"}, {FIELD_STRING, "service"},
      {FIELD_STRING, "regexp"}, {FIELD_NAME, "replacement"}}},
    {"KX", 36, 0, "10 router", {{FIELD_U16, "preference"}, {FIELD_NAME, "target"}}},
    {"CERT", 37, RRTYPE_OPAQUE, "PGP 0 0 AAECAw==",
     {{FIELD_CERTIFICATE_TYPE, "type"}, {FIELD_U16, "key_tag"}, {FIELD_ALGORITHM, "algorithm"},
      {FIELD_BASE64, "certificate"}}},
    {"DNAME", 39, RRTYPE_SINGLETON, "new.example.", {{FIELD_NAME, "target"}}},
    {"APL", 42, RRTYPE_OPAQUE, "1:192.168.0.0/16 !2:fd00::/8", {{FIELD_PREFIXES, "prefixes"}}},
    {"DS", 43, 0, DIGEST_FIELDS},
    {"SSHFP", 44, 0, "4 2 9F86D081884C7D659A2FEAA0C55AD015A3BF4F1B2B0B822CD15D6C15B0F00A08",
     {{FIELD_U8, "algorithm"}, {FIELD_U8, "fingerprint_type"}, {FIELD_HEX, "fingerprint"}}},
    {"IPSECKEY", 45, RRTYPE_OPAQUE, "10 1 2 192.0.2.1 AAECAw==", {{FIELD_U8, "precedence"}, {FIELD_GATEWAY, "gateway"}}},
    {"RRSIG", 46, 0, "A 15 3 3600 20300101000000 20200101000000 12345 @ AAECAw==",
     {{FIELD_TYPE, "covers"}, {FIELD_ALGORITHM, "algorithm"}, {FIELD_U8, "labels"},
      {FIELD_DURATION, "original_ttl"}, {FIELD_TIME, "expiration"}, {FIELD_TIME, "inception"},
      {FIELD_U16, "key_tag"}, {FIELD_NAME, "signer"}, {FIELD_BASE64, "signature"}}},
    {"NSEC", 47, 0, "nas A RRSIG NSEC", {{FIELD_NAME_CASED, "next"}, {FIELD_TYPES, "types"}}},
    {"DNSKEY", 48, 0, KEY_FIELDS},
    {"DHCID", 49, 0, "AAECAw==", {{FIELD_BASE64, "data"}}},
    {"NSEC3", 50, 0, "1 0 0 - 0123456789ABCDEFGHIJKLMNOPQRSTUV A RRSIG",
     {{FIELD_U8, "algorithm"}, {FIELD_U8, "flags"}, {FIELD_U16, "iterations"}, {FIELD_SALT, "salt"},
      {FIELD_HASH, "next"}, {FIELD_TYPES, "types"}}},
    {"NSEC3PARAM", 51, 0, "1 0 0 -",
     {{FIELD_U8, "algorithm"}, {FIELD_U8, "flags"}, {FIELD_U16, "iterations"}, {FIELD_SALT, "salt"}}},
    {"TLSA", 52, 0, CERTIFICATE_FIELDS},
    {"SMIMEA", 53, 0, CERTIFICATE_FIELDS},
    {"HIP", 55, RRTYPE_OPAQUE, "2 00112233445566778899AABBCCDDEEFF AAECAw== rendezvous", {{FIELD_HOST_IDENTITY, "identity"}}},
    {"CDS", 59, 0, DIGEST_FIELDS},
    {"CDNSKEY", 60, 0, KEY_FIELDS},
    {"OPENPGPKEY", 61, 0, "AAECAw==", {{FIELD_BASE64, "key"}}},
    {"CSYNC", 62, 0, "1 3 A NS", {{FIELD_U32, "serial"}, {FIELD_U16, "flags"}, {FIELD_TYPES, "types"}}},
    {"ZONEMD", 63, 0, "1 1 240 000102030405060708090A0B",
     {{FIELD_U32, "serial"}, {FIELD_U8, "scheme"}, {FIELD_U8, "algorithm"}, {FIELD_HEX, "digest"}}},
    {"SVCB", 64, 0, SERVICE_FIELDS},
    {"HTTPS", 65, 0, SERVICE_FIELDS},
    {"DSYNC", 66, RRTYPE_OPAQUE, "CDS NOTIFY 5359 scanner",
     {{FIELD_TYPE, "rrtype"}, {FIELD_SCHEME, "scheme"}, {FIELD_U16, "port"}, {FIELD_NAME_CASED, "target"}}},
    {"SPF", 99, 0, "\"v=spf1 mx -all\"", {{FIELD_STRINGS, "text"}}},
    {"NID", 104, RRTYPE_OPAQUE, "10 0014:4fff:ff20:ee64", {{FIELD_U16, "preference"}, {FIELD_LOCATOR, "node"}}},
    {"L32", 105, RRTYPE_OPAQUE, "10 10.1.2.0", {{FIELD_U16, "preference"}, {FIELD_IPV4, "locator"}}},
    {"L64", 106, RRTYPE_OPAQUE, "10 2001:0db8:1140:1000", {{FIELD_U16, "preference"}, {FIELD_LOCATOR, "locator"}}},
    {"LP", 107, RRTYPE_OPAQUE, "10 subnet", {{FIELD_U16, "preference"}, {FIELD_NAME_CASED, "target"}}},
    {"EUI48", 108, RRTYPE_OPAQUE, "00-00-5e-00-53-2a", {{FIELD_EUI48, "address"}}},
    {"EUI64", 109, RRTYPE_OPAQUE, "00-00-5e-ef-10-00-00-2a", {{FIELD_EUI64, "address"}}},
    {"URI", 256, 0, "10 1 \"https://nas.home.arpa/\"",
     {{FIELD_U16, "priority"}, {FIELD_U16, "weight"}, {FIELD_LONG_STRING, "target"}}},
    {"CAA", 257, 0, "0 issue \"letsencrypt.org\"",
     {{FIELD_U8, "flags"}, {FIELD_TAG, "tag"}, {FIELD_LONG_STRING, "value"}}},
    {"RESINFO", 261, RRTYPE_OPAQUE, "qnamemin exterr=15", {{FIELD_STRINGS, "text"}}},
    {"WALLET", 262, RRTYPE_OPAQUE, "\"BTC\" \"address\"", {{FIELD_STRINGS, "text"}}},
};
// clang-format on

/* Types that have a name but no fields here: those of messages, then rare and obsolete ones. */
static const struct {
    const char *name;
    uint16_t code;
} other_types[] = {{"OPT", TYPE_OPT},   {"TKEY", 249},     {"TSIG", TYPE_TSIG}, {"IXFR", TYPE_IXFR},
                   {"AXFR", TYPE_AXFR}, {"MAILB", 253},    {"MAILA", 254},      {"ANY", TYPE_ANY},
                   {"X25", 19},         {"ISDN", 20},      {"NSAP", 22},        {"NSAP-PTR", 23},
                   {"SIG", 24},         {"GPOS", 27},      {"NXT", 30},         {"EID", 31},
                   {"NIMLOC", 32},      {"ATMA", 34},      {"A6", 38},          {"SINK", 40},
                   {"NINFO", 56},       {"RKEY", 57},      {"TALINK", 58},      {"UINFO", 100},
                   {"UID", 101},        {"GID", 102},      {"UNSPEC", 103},     {"AVC", 258},
                   {"DOA", 259},        {"AMTRELAY", 260}, {"TA", 32768},       {"DLV", 32769}};

const struct rrtype *rrtype_find(uint16_t code)
{
    /* The low codes have no gaps, so most look-ups end at the first guess. */
    size_t at = MIN_OF((size_t)code, COUNT_OF(types));
    while (at > 0 && types[at - 1].code > code)
        at--;
    return at > 0 && types[at - 1].code == code ? &types[at - 1] : NULL;
}

const struct rrtype *rrtype_wire_layout(uint16_t code)
{
    const struct rrtype *type = rrtype_find(code);
    return type && !(type->traits & RRTYPE_OPAQUE) ? type : NULL;
}

const struct rrtype *rrtype_at(size_t index)
{
    return index < COUNT_OF(types) ? &types[index] : NULL;
}

bool rrtype_has(uint16_t code, unsigned trait)
{
    const struct rrtype *type = rrtype_find(code);
    return type && type->traits & trait;
}

bool rrtype_is_data(uint16_t code)
{
    return code != 0 && code != TYPE_OPT && (code < 128 || code > 255);
}

bool rrtype_suits_alias(uint16_t code)
{
    return code == TYPE_CNAME || code == TYPE_RRSIG || code == TYPE_NSEC;
}

bool rrtype_parse(struct text text, uint16_t *code)
{
    uint64_t number = 0;
    for (size_t i = 0; !number && i < COUNT_OF(types); i++)
        if (text_is(text, types[i].name))
            number = types[i].code;
    for (size_t i = 0; !number && i < COUNT_OF(other_types); i++)
        if (text_is(text, other_types[i].name))
            number = other_types[i].code;
    if (!number && !(text_starts_with(text, "TYPE") &&
                     text_to_number(text_from(text, 4), UINT16_MAX, &number)))
        return false;
    *code = (uint16_t)number;
    return true;
}

struct rrtype_text rrtype_text(uint16_t code)
{
    const struct rrtype *type = rrtype_find(code);
    const char *name = type ? type->name : NULL;
    for (size_t i = 0; !name && i < COUNT_OF(other_types); i++)
        if (other_types[i].code == code)
            name = other_types[i].name;
    struct rrtype_text out;
    if (name)
        snprintf(out.text, sizeof out.text, "%s", name);
    else
        snprintf(out.text, sizeof out.text, "TYPE%u", code);
    return out;
}
