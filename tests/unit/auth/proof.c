#include "auth/proof.h"

#include "../support/server.h"

#define SIGNED(owner, record, type)                                                                \
    owner " " record "\n" owner " RRSIG " type " 13 1 60 2 1 1 @ AA==\n"
#define HASHED(owner, next, types) SIGNED(owner, "NSEC3 1 0 12 aabbccdd " next " " types, "NSEC3")

/* The hashes of example, c.example and w.example, and of *.w.example, from RFC 5155. */
#define APEX "0p9mhaveqvm6t7vbl5lop2u3t2rp3tom"
#define CUT "4g6p9u5gvfshp30pqecj98b3maqbn1ck"
#define EMPTY "k8udemvp1j2f7eg6jebps17vp3n8i58h"
#define WILDCARD "r53bq7cc2uvmubfu5ocmm6pers9tk9en"

/* hearth serves signatures as they are written, so they need not be right. */
static const char *const records[] = {"$TTL 60\nc NS out.\n",
                                      SIGNED("@", "SOA a. b. 1 2 3 4 60", "SOA"),
                                      SIGNED("*.w", "TXT x", "TXT"), NULL};
static const char *const nsec[] = {SIGNED("@", "NSEC c SOA", "NSEC"),
                                   SIGNED("c", "NSEC *.w NS", "NSEC"),
                                   SIGNED("*.w", "NSEC @ TXT", "NSEC"), NULL};
static const char *const nsec3[] = {"@ NSEC3PARAM 1 0 12 aabbccdd\n", HASHED(APEX, CUT, "SOA"),
                                    HASHED(CUT, EMPTY, "NS"),         HASHED(EMPTY, WILDCARD, ""),
                                    HASHED(WILDCARD, APEX, "TXT"),    NULL};

/* The first four characters of the owner of each NSEC or NSEC3 record. */
static const struct {
    const char *question;
    const char *const *chain;
    const char *owners;
} proofs[] = {
    {"example TXT", nsec, "exam "},      {"d.example", nsec, "c.ex exam "},
    {"w.example", nsec, "c.ex "},        {"z.w.example TXT", nsec, "*.w. "},
    {"z.w.example A", nsec, "*.w. "},    {"x.c.example", nsec, "c.ex "},
    {"example TXT", nsec3, "0p9m "},     {"w.example", nsec3, "k8ud "},
    {"z.w.example TXT", nsec3, "k8ud "}, {"z.w.example A", nsec3, "k8ud r53b "},
    {"a.example", nsec3, "0p9m 4g6p "},  {"x.c.example", nsec3, "4g6p "},
};

static const char *joined(const char *const *parts)
{
    return *parts ? printed("%s%s", *parts, joined(parts + 1)) : "";
}

TABLE_TEST(a_denial_is_proven_to_a_client_that_sets_do, proofs)
{
    put_text("zones/example.zone", printed("%s%s", joined(records), joined(row->chain)));
    assert_lacks(start_server(""), "error");
    ask(row->question);
    assert_lacks(reply_section(SECTION_AUTHORITY), "NSEC");
    ask(printed("%s +dnssec", row->question));
    const char *authority = reply_section(SECTION_AUTHORITY);
    const char *owners = "";
    for (struct text rest = text_of(authority); rest.length;) {
        struct text line = text_take_line(&rest);
        if (memmem(line.data, line.length, " 60 NSEC", 8))
            owners = printed("%s%.4s ", owners, line.data);
    }
    assert_text(owners, row->owners);
    ck_assert_uint_eq(occurrences(authority, " RRSIG NSEC"), strlen(owners) / 5);
}
