#include "dns/record_rules.h"

#include <string.h>

#include "dns/protocol.h"

enum { SHA1_SIZE = 20, SHA256_SIZE = 32, SHA384_SIZE = 48, SHA512_SIZE = 64 };

/* `sizes` goes by digest type, with 0 for one that is not known. */
static const char *digest_rule(const uint8_t sizes[5], uint8_t type, size_t size)
{
    if (type > 4 || !sizes[type] || sizes[type] == size)
        return NULL;
    return sizes[type] == SHA1_SIZE ? "its digest must have the 40 hexadecimal digits of SHA-1"
           : sizes[type] == SHA256_SIZE
               ? "its digest must have the 64 hexadecimal digits of SHA-256"
           : sizes[type] == SHA384_SIZE
               ? "its digest must have the 96 hexadecimal digits of SHA-384"
               : "its digest must have the 128 hexadecimal digits of SHA-512";
}

static const char *key_rule(uint16_t type, struct rdata rdata)
{
    enum { NO_KEY = 0xc000, RSAMD5 = 1, PRIVATEDNS = 253 };
    struct cursor key = cursor_over(rdata.data + 4, rdata.size - 4U);
    if (type == TYPE_KEY && (load_u16(rdata.data) & NO_KEY) == NO_KEY)
        return key.size ? "its flags say that it has no key" : NULL;
    if (key.size < (rdata.data[3] == RSAMD5 ? 3U : 1U))
        return "its key is too short";
    if (rdata.data[3] == PRIVATEDNS)
        cursor_plain_name(&key);
    return key.fault ? "a key of algorithm 253 must start with a name" : NULL;
}

static const char *gateway_rule(struct rdata rdata)
{
    uint8_t type = rdata.data[1];
    size_t gateway = type == 3 ? name_length(rdata.data + 3) : type == 2 ? 16 : type * 4U;
    return rdata.size > 3 + gateway ? NULL : "it must have a key";
}

static const char *nsec3_rule(const uint8_t *owner, struct rdata rdata)
{
    uint8_t hash_size = rdata.data[5 + rdata.data[4]];
    bool is_hash = owner[0] && owner[0] * 5 % 8 < 5;
    for (size_t i = 1; i <= owner[0]; i++)
        is_hash &= is_digit((char)owner[i]) || (uint8_t)(ascii_lower(owner[i]) - 'a') <= 'v' - 'a';
    if (!is_hash)
        return "its name must be a hash in base32hex";
    return (rdata.data[0] == 1 ? hash_size != SHA1_SIZE : hash_size > 39)
               ? "its next hash has the wrong length"
               : NULL;
}

/* RFC 3403: a delimiter, an expression, a delimiter, a replacement, a delimiter and flags. */
static bool is_substitution(const uint8_t *text, size_t size)
{
    unsigned part = 0;
    unsigned groups = 0;
    unsigned open = 0;
    bool in_class = false;
    if (is_digit((char)text[0]) || strchr("\\i", text[0]))
        return false;
    for (size_t i = 1; i < size; i++) {
        if (!text[i] || (part == 2 && text[i] != 'i'))
            return false;
        if (text[i] == text[0]) {
            part++;
        } else if (text[i] == '\\') {
            if (++i == size ||
                (part && is_digit((char)text[i]) && text[i] - (unsigned)'1' >= groups))
                return false;
        } else if (!part && (in_class || text[i] == '[')) {
            in_class = text[i] != ']';
        } else if (!part) {
            groups += text[i] == '(';
            open = text[i] == '(' ? open + 1 : open - (text[i] == ')' && open);
        }
    }
    return part == 2 && !open && !in_class && text[1] != text[0] && !strchr("*+?", text[1]);
}

static const char *naptr_rule(struct rdata rdata)
{
    struct cursor cursor = cursor_over(rdata.data + 4, rdata.size - 4U);
    rdata_take_field(&cursor, FIELD_STRING);
    rdata_take_field(&cursor, FIELD_STRING);
    const uint8_t *regexp = rdata_take_field(&cursor, FIELD_STRING).data;
    return !regexp[0] || is_substitution(regexp + 1, regexp[0])
               ? NULL
               : "its regexp must be empty, or like !^(.*)$!sip:\\1@example.org!";
}

static const char *service_rule(struct rdata rdata)
{
    enum { DOHPATH = 7 };
    struct cursor cursor = cursor_over(rdata.data + 2, rdata.size - 2U);
    cursor_plain_name(&cursor);
    while (!cursor.fault && cursor_left(&cursor)) {
        uint16_t key = cursor_u16(&cursor);
        size_t size = cursor_u16(&cursor);
        const uint8_t *value = cursor_take(&cursor, size);
        if (!cursor.fault && key == DOHPATH &&
            (!size || *value != '/' || !memchr(value, '{', size) || !memmem(value, size, "dns", 3)))
            return "its dohpath must be like /dns-query{?dns}";
    }
    return NULL;
}

const char *record_broken_rule(const uint8_t *owner, uint16_t type, struct rdata rdata)
{
    switch (type) {
    case TYPE_DS:
    case TYPE_CDS:
        return digest_rule((const uint8_t[5]){0, SHA1_SIZE, SHA256_SIZE, 0, SHA384_SIZE},
                           rdata.data[3], rdata.size - 4U);
    case TYPE_SSHFP:
        return digest_rule((const uint8_t[5]){0, SHA1_SIZE, SHA256_SIZE}, rdata.data[1],
                           rdata.size - 2U);
    case TYPE_ZONEMD:
        return rdata.size - 6U < 12 ? "its digest must have at least 24 hexadecimal digits"
                                    : digest_rule((const uint8_t[5]){0, SHA384_SIZE, SHA512_SIZE},
                                                  rdata.data[5], rdata.size - 6U);
    case TYPE_KEY:
    case TYPE_DNSKEY:
    case TYPE_CDNSKEY:
        return key_rule(type, rdata);
    case TYPE_IPSECKEY:
        return gateway_rule(rdata);
    case TYPE_NSEC:
        return name_length(rdata.data) < rdata.size ? NULL : "it must list a type";
    case TYPE_NSEC3:
        return nsec3_rule(owner, rdata);
    case TYPE_NAPTR:
        return naptr_rule(rdata);
    case TYPE_SVCB:
    case TYPE_HTTPS:
        return service_rule(rdata);
    case TYPE_NS:
        return name_is_wildcard(owner) ? "a wildcard cannot be delegated (RFC 4592)" : NULL;
    default:
        return NULL;
    }
}
