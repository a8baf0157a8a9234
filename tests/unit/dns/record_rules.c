#include "dns/record_rules.h"

#include "../support/unit.h"

#define SHA1 "00112233445566778899aabbccddeeff00112233"
#define HASH "0123456789abcdefghijklmnopqrstuv"

static const struct {
    const char *record, *rule;
} records[] = {
    {"a 1 DS 1 8 1 " SHA1, NULL},
    {"a 1 DS 1 8 2 " SHA1, "SHA-256"},
    {"a 1 CDS 1 8 4 " SHA1, "SHA-384"},
    {"a 1 CDS 0 0 0 00", NULL},
    {"a 1 SSHFP 1 1 ab", "SHA-1"},
    {"a 1 SSHFP 1 9 ab", NULL},
    {"a 1 ZONEMD 1 1 2 " SHA1, "SHA-512"},
    {"a 1 ZONEMD 1 1 9 ab", "at least"},
    {"a 1 KEY 49152 3 8 AA==", "no key"},
    {"a 1 KEY 512 3 8", "too short"},
    {"a 1 DNSKEY 256 3 253 /w==", "a name"},
    {"a 1 NSEC b.", "list a type"},
    {HASH " 1 NSEC3 1 0 0 - " HASH, NULL},
    {"www 1 NSEC3 1 0 0 - " HASH, "base32hex"},
    {HASH " 1 NSEC3 1 0 0 - vs", "wrong length"},
    {"a 1 NAPTR 1 1 u s \"!([(])!\\\\1!i\" .", NULL},
    {"a 1 NAPTR 1 1 u s \"!a!\\\\1!\" .", "regexp"},
    {"a 1 NAPTR 1 1 u s \"!a!b\" .", "regexp"},
    {"a 1 SVCB 1 . key7=/q{?dns}", NULL},
    {"a 1 SVCB 1 . key7=q", "dohpath"},
    {"*.a 1 NS b.", "wildcard"},
};

TABLE_TEST(a_record_keeps_the_rules_of_its_type, records)
{
    struct record record = record_from(row->record);
    const char *rule = record_broken_rule(record.owner, record.type, record.rdata);
    if (row->rule)
        assert_has(rule, row->rule);
    else
        ck_assert_msg(!rule, "%s", rule);
}
