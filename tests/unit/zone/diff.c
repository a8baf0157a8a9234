#include "zone/diff.h"

#include "../support/unit.h"

TEST(differences_count_records_and_ttls_but_not_the_serial)
{
    struct zone *before = zone_from("records: {a: [10.0.0.1, 10.0.0.2], b: 10.0.0.3}");
    struct zone *after =
        zone_from("records: {a: [10.0.0.2, 10.0.0.4, 10.0.0.5], b: {A: 10.0.0.3, ttl: 5}}");
    zone_set_serial(after, 99);
    ck_assert_uint_eq(zone_serial(after), 99);
    ck_assert_uint_eq(zone_records_not_in(after, before, NULL, NULL), 3);
    ck_assert_uint_eq(zone_records_not_in(before, after, NULL, NULL), 2);
}
