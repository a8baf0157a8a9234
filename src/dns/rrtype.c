#include "dns/rrtype.h"

#include <stdio.h>

#include "dns/protocol.h"

/* In the order of their codes. */
// clang-format off
static const struct rrtype types[] = {
    {"A", 1, 0, "192.168.1.10", {{FIELD_IPV4, "address"}}},
    {"NS", 2, RRTYPE_COMPRESSED | RRTYPE_NAMES_HOST, "ns1", {{FIELD_NAME_COMPRESSED, "target"}}},
    {"CNAME", 5, RRTYPE_COMPRESSED | RRTYPE_SINGLETON, "nas", {{FIELD_NAME_COMPRESSED, "target"}}},
    {"SOA", 6, RRTYPE_COMPRESSED | RRTYPE_SINGLETON, "ns1 hostmaster 1 1h 10m 2w 5m",
     {{FIELD_NAME_COMPRESSED, "primary"}, {FIELD_NAME_COMPRESSED, "contact"}, {FIELD_U32, "serial"},
      {FIELD_DURATION, "refresh"}, {FIELD_DURATION, "retry"}, {FIELD_DURATION, "expire"},
      {FIELD_DURATION, "minimum"}}},
    {"PTR", 12, RRTYPE_COMPRESSED, "nas.home.arpa.", {{FIELD_NAME_COMPRESSED, "target"}}},
    {"MX", 15, RRTYPE_COMPRESSED | RRTYPE_NAMES_HOST, "10 mail",
     {{FIELD_U16, "preference"}, {FIELD_NAME_COMPRESSED, "exchange"}}},
    {"TXT", 16, 0, "\"v=spf1 mx -all\"", {{FIELD_STRINGS, "text"}}},
    {"AAAA", 28, 0, "fd00::10", {{FIELD_IPV6, "address"}}},
    {"SRV", 33, RRTYPE_NAMES_HOST, "0 0 445 nas",
     {{FIELD_U16, "priority"}, {FIELD_U16, "weight"}, {FIELD_U16, "port"}, {FIELD_NAME, "target"}}},
};
// clang-format on

static const struct {
    const char *name;
    uint16_t code;
} meta_types[] = {{"OPT", TYPE_OPT},   {"TKEY", 249},  {"TSIG", TYPE_TSIG}, {"IXFR", TYPE_IXFR},
                  {"AXFR", TYPE_AXFR}, {"MAILB", 253}, {"MAILA", 254},      {"ANY", TYPE_ANY}};

const struct rrtype *rrtype_find(uint16_t code)
{
    /* The low codes have no gaps, so most look-ups end at the first guess. */
    size_t at = MIN_OF((size_t)code, COUNT_OF(types));
    while (at > 0 && types[at - 1].code > code)
        at--;
    return at > 0 && types[at - 1].code == code ? &types[at - 1] : NULL;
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

bool rrtype_parse(struct text text, uint16_t *code)
{
    uint64_t number = 0;
    for (size_t i = 0; !number && i < COUNT_OF(types); i++)
        if (text_is(text, types[i].name))
            number = types[i].code;
    for (size_t i = 0; !number && i < COUNT_OF(meta_types); i++)
        if (text_is(text, meta_types[i].name))
            number = meta_types[i].code;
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
    for (size_t i = 0; !name && i < COUNT_OF(meta_types); i++)
        if (meta_types[i].code == code)
            name = meta_types[i].name;
    struct rrtype_text out;
    if (name)
        snprintf(out.text, sizeof out.text, "%s", name);
    else
        snprintf(out.text, sizeof out.text, "TYPE%u", code);
    return out;
}
