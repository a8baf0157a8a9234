#include "zone/layer.h"

#include "../support/unit.h"
#include "os/random.h"

/* Gives the name's A record the address 10.0.0.N, or with 0 removes it. */
static struct zone *with_address(struct zone *zone, const char *name, uint8_t last)
{
    struct changeset changes = {0};
    struct change *change = changeset_open(&changes, NULL, wire_name(name), TYPE_A, 0);
    change->ttl = 3600;
    if (last)
        change_add(change, (struct rdata){(uint8_t[]){10, 0, 0, last}, 4});
    struct zone *changed = kept_zone(zone_change(zone, &changes));
    changeset_free(&changes);
    return changed;
}

/* A small zone is merged with its layer, and a large one stays below it. */
static const unsigned fillers[] = {1, 5000};

TABLE_TEST(a_changed_zone_is_as_if_it_had_been_written_so, fillers)
{
    static const char *const names[] = {"a", "b.a", "c.b.a", "*.a", "*", "d.e", "f1"};
    uint8_t addresses[COUNT_OF(names)] = {0};
    struct random random = {{{1, *row}}, 0};
    const char *start = printed("$GENERATE 1-%u f$ TXT x\n", *row);
    struct zone *zone = zone_from(start);
    for (int step = 1; step <= 100; step++) {
        size_t which = random_below(&random, COUNT_OF(names));
        addresses[which] = (uint8_t)random_below(&random, 3);
        zone = with_address(zone, printed("%s.example", names[which]), addresses[which]);
        if (step % 10)
            continue;
        const char *text = start;
        for (size_t i = 0; i < COUNT_OF(names); i++)
            text =
                addresses[i] ? printed("%s%s A 10.0.0.%u\n", text, names[i], addresses[i]) : text;
        const struct zone *written = zone_from(text);
        ck_assert(zone->digest == written->digest && zone->record_count == written->record_count);
        for (size_t i = 0; i < 2 * COUNT_OF(names); i++) {
            const uint8_t *name =
                wire_name(printed("%s%s.example", i % 2 ? "x." : "", names[i / 2]));
            ck_assert_int_eq(zone_match(zone, name, TYPE_A).kind,
                             zone_match(written, name, TYPE_A).kind);
        }
    }
    ck_assert(*row == 1 || zone->below);
}

TEST(the_old_zone_stays_as_it_was_and_an_alias_gives_way)
{
    struct zone *old = zone_from("records: {a: {CNAME: b.}}");
    assert_text(zone_text(with_address(old, "a.example", 1)), "a.example. 3600 A 10.0.0.1\n");
    assert_text(zone_text(old), "a.example. 3600 CNAME b.\n");
}
