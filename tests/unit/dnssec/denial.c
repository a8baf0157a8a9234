#include "dnssec/denial.h"

#include "../support/unit.h"

#define NSEC3(owner, flags, next) owner ".example 0 NSEC3 1 " flags " 12 aabbccdd " next "\n"

/* From the example zone of RFC 5155: they match example, and cover c.example and *.example. */
#define APEX                                                                                       \
    NSEC3("0p9mhaveqvm6t7vbl5lop2u3t2rp3tom", "0", "2t7b4g4vsa5smi47k61mv5bv1a22bojr NS SOA")
#define COVER(flags)                                                                               \
    NSEC3("35mthgpgcu1qg68fab165klnsnk3dpvl", flags, "b4um86eghhds6nea196smvmlo4ors995 A")
#define NO_WILDCARD                                                                                \
    NSEC3("gjeqe526plbf1g8mklp59enfd789njgi", "0", "k8udemvp1j2f7eg6jebps17vp3n8i58h A")

/* Type 0 stands for the whole name. */
static const struct {
    const char *name;
    uint16_t type;
    enum proven proven;
    const char *records;
} denials[] = {
    {"b.example", 0, PROVEN, "a.example 0 NSEC c.example A\nexample 0 NSEC a.example SOA"},
    {"b.example", 0, PROVEN_NOT, "a.example 0 NSEC c.example A"},
    {"c.example", 0, PROVEN_NOT, "a.example 0 NSEC c.example A\nexample 0 NSEC a.example SOA"},
    {"a.example", 0, PROVEN_NOT, "a.example 0 NSEC c.example A\nexample 0 NSEC a.example SOA"},
    {"b.example", 0, PROVEN_NOT, "a.example 0 NSEC x.b.example A\nexample 0 NSEC a.example SOA"},
    {"x.a.example", 0, PROVEN, "a.example 0 NSEC c.example A"},
    {"x.a.example", 0, PROVEN_NOT, "a.example 0 NSEC c.example NS"},
    {"x.a.example", 0, PROVEN_NOT, "a.example 0 NSEC c.example DNAME"},
    {"b.example", 0, PROVEN_NOT, "example 0 NSEC other SOA"},
    {"example", TYPE_A, PROVEN_NOT, "example 0 NSEC other SOA"},
    {"b.other", 0, PROVEN_NOT, "example 0 NSEC example SOA"},
    {"a.example", TYPE_MX, PROVEN, "a.example 0 NSEC c.example A"},
    {"a.example", TYPE_A, PROVEN_NOT, "a.example 0 NSEC c.example A"},
    {"a.example", TYPE_A, PROVEN_NOT, "a.example 0 NSEC c.example CNAME"},
    {"a.example", TYPE_A, PROVEN_NOT, "a.example 0 NSEC c.example NS"},
    {"a.example", TYPE_DS, PROVEN_CUT, "a.example 0 NSEC c.example NS"},
    {"example", TYPE_DS, PROVEN_NOT, "example 0 NSEC a.example NS SOA"},
    {"b.example", TYPE_A, PROVEN, "a.example 0 NSEC x.b.example A"},
    {"b.example", TYPE_MX, PROVEN, "*.example 0 NSEC c.example A"},
    {"b.example", TYPE_A, PROVEN_NOT, "*.example 0 NSEC c.example A"},
    {"example", TYPE_A, PROVEN, APEX},
    {"c.example", 0, PROVEN, APEX COVER("0") NO_WILDCARD},
    {"c.example", 0, PROVEN_NOT, APEX COVER("0")},
    {"c.example", 0, PROVEN_NOT, COVER("0") NO_WILDCARD},
    {"c.example", TYPE_DS, PROVEN_INSECURE, APEX COVER("1")},
    {"c.example", 0, PROVEN_INSECURE, "a.example 0 NSEC3 1 0 51 - vs A"},
};

TABLE_TEST(records_prove_only_what_they_say, denials)
{
    struct work_budget budget = work_budget_full();
    struct proofs proofs = {.zone = (const uint8_t *)"\7example", .budget = &budget};
    for (struct text rest = text_of(row->records); rest.length;) {
        struct text line = text_take_line(&rest);
        struct record record = record_from(printed("%.*s", (int)line.length, line.data));
        proofs.type = record.type;
        proofs.items[proofs.count++] = (struct proof){record.owner, record.rdata};
    }
    const uint8_t *name = wire_name(row->name);
    ck_assert_int_eq(row->type ? denial_of_type(&proofs, name, row->type)
                               : denial_of_name(&proofs, name),
                     row->proven);
}
