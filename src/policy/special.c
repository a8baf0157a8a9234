#include "policy/special.h"

#include <string.h>

#include "dns/reverse_name.h"

/* The negative TTL is short, so that a new zone is seen soon. */
enum { SPECIAL_TTL = 3600, SPECIAL_NEGATIVE_TTL = 60 };

#define NAME(text) ((const uint8_t *)(text))
static const uint8_t localhost[] = "\11localhost";
static const uint8_t resolver_arpa[] = "\10resolver\4arpa";

static const uint8_t *find_reverse(const uint8_t *name)
{
    static const struct prefix networks[] = {
        {{{0}, .size = 4}, 8},
        {{{10}, .size = 4}, 8},
        {{{100, 64}, .size = 4}, 10},
        {{{127}, .size = 4}, 8},
        {{{169, 254}, .size = 4}, 16},
        {{{172, 16}, .size = 4}, 12},
        {{{192, 0, 2}, .size = 4}, 24},
        {{{192, 168}, .size = 4}, 16},
        {{{198, 51, 100}, .size = 4}, 24},
        {{{203, 0, 113}, .size = 4}, 24},
        {{{255, 255, 255, 255}, .size = 4}, 32},
        {{{0}, .size = 16}, 127},
        {{{0x20, 0x01, 0x0d, 0xb8}, .size = 16}, 32},
        {{{0xfd}, .size = 16}, 8},
        {{{0xfe, 0x80}, .size = 16}, 10},
    };
    /* The depths at which those networks have their zones. */
    static const uint8_t depths[] = {3, 4, 5, 6, 10, 34};
    struct prefix prefix;
    for (size_t i = 0;
         i < sizeof depths && reverse_name_to_prefix(name_suffix(name, depths[i]), &prefix); i++)
        for (size_t j = 0; j < COUNT_OF(networks); j++)
            if (prefix.bits >= networks[j].bits && prefix_contains(&networks[j], &prefix.address))
                return name_suffix(name, depths[i]);
    return NULL;
}

static bool label_is(const uint8_t *label, const uint8_t *other)
{
    return label[0] == other[0] && !memcmp(label, other, label[0] + 1U);
}

const uint8_t *special_find(const uint8_t *name)
{
    static const char *const top_levels[] = {"\11localhost", "\10internal", "\7invalid",
                                             "\5onion",      "\4test",      "\5local"};
    const uint8_t *top = name;
    while (*top && *name_parent(top))
        top = name_parent(top);
    for (size_t i = 0; i < COUNT_OF(top_levels); i++)
        if (label_is(top, NAME(top_levels[i])))
            return top;
    if (!label_is(top, NAME("\4arpa")))
        return NULL;
    const uint8_t *second = name_suffix(name, 2);
    return label_is(second, NAME("\4home")) || label_is(second, resolver_arpa) ||
                   label_is(second, NAME("\7service"))
               ? second
               : find_reverse(name);
}

/* True for the reverse name of 127.0.0.1 or ::1, or of a network that holds it. */
static bool leads_to_localhost(const uint8_t *name, bool *is_whole)
{
    struct prefix prefix;
    if (!reverse_name_to_prefix(name, &prefix))
        return false;
    struct address loopback = prefix.address.size == 4 ? (struct address){{127, 0, 0, 1}, .size = 4}
                                                       : (struct address){{[15] = 1}, .size = 16};
    *is_whole = prefix.bits == prefix.address.size * 8;
    return prefix_contains(&prefix, &loopback);
}

void special_answer(const uint8_t *domain, const struct auth_question *question, bool has_children,
                    struct reply *reply)
{
    uint16_t type = question->type;
    bool is_host = name_equal(domain, localhost);
    /* The top levels do not exist. nss-mdns turns itself off if `local` has an SOA. */
    bool is_zone = is_host || *name_parent(domain);
    bool at_apex = is_zone && name_equal(domain, question->name);
    bool is_whole = false;
    bool is_pointer = leads_to_localhost(question->name, &is_whole);
    struct rdata rdata = {0};
    if (is_host && type == TYPE_A)
        rdata = (struct rdata){NAME("\177\0\0\1"), 4};
    else if (is_host && type == TYPE_AAAA)
        rdata = (struct rdata){in6addr_loopback.s6_addr, 16};
    else if ((is_pointer && is_whole && type == TYPE_PTR) || (at_apex && type == TYPE_NS))
        rdata = (struct rdata){localhost, sizeof localhost};

    if (rdata.size) {
        reply_add(reply, SECTION_ANSWER, question->owner,
                  reply_make_rrset(reply, type, SPECIAL_TTL, rdata));
        return;
    }
    struct rrset soa = reply_make_soa(reply, is_zone ? domain : NAME_ROOT, SPECIAL_NEGATIVE_TTL);
    if (soa.size)
        reply_add(reply, at_apex && type == TYPE_SOA ? SECTION_ANSWER : SECTION_AUTHORITY,
                  rrset_first(soa).data, soa);
    if (!at_apex && !is_host && !is_pointer && !has_children && !name_equal(domain, resolver_arpa))
        reply->rcode = RCODE_NXDOMAIN;
}
