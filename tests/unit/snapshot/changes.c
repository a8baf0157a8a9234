#include "snapshot/changes.h"

#include "../support/server.h"

#define FOUR "records: {a: 10.0.0.1, b: 10.0.0.2, c: 10.0.0.3, d: 10.0.0.4}\n"

static const struct {
    const char *text, *report;
} edits[] = {
    {"# a comment\n" FOUR, ""},
    {"records: {a: 10.0.0.9, b: 10.0.0.2, c: 10.0.0.3}",
     "z: +1 -2 records, serial S\n- a.z.\t3600\tIN\tA\t10.0.0.1\n- d.z.\t3600\tIN\tA\t10.0.0.4\n+ "
     "a.z.\t3600\tIN\tA\t10.0.0.9\n"},
    {"records: {a: 10.0.0.1}", "z: +0 -3 records, serial S\n- b.z.\t3600\tIN\tA\t10.0.0.2\n- "
                               "c.z.\t3600\tIN\tA\t10.0.0.3\n- d.z.\t3600\tIN\tA\t10.0.0.4\n"
                               "warning: z: most of the zone is gone, from 6 records to 3; if that "
                               "was not meant, restore the file\n"},
};

TABLE_TEST(a_reload_says_what_differs, edits)
{
    put_text("zones/z.yaml", FOUR);
    start_server("");
    put_text("zones/z.yaml", row->text);
    const char *said = reload_server(NULL);
    assert_text(replaced(said, printed("%u", zone_serial(served_zone("z"))), "S"), row->report);
}

TEST(a_long_list_of_records_is_cut)
{
    put_text("zones/z.zone", "a TXT x");
    start_server("");
    put_text("zones/z.zone", "a TXT x\n$GENERATE 1-130 h$ TXT x");
    assert_has(reload_server(NULL), "+ and 30 more\n");
}

TEST(a_serial_is_warned_of_until_it_passes_the_highest)
{
    put_text("zones/z.zone", "@ 60 SOA a b 5 2 3 4 5");
    start_server(TEST_KEYS "zones: [zones, {name: z, update: {key: k}}]");
    send_update("", "b.z 60 A 10.0.0.3");
    for (unsigned serial = 5; serial <= 7; serial++) {
        put_text("zones/z.zone", printed("@ 60 SOA a b %u 2 3 4 5", serial));
        const char *said = reload_server(TEST_KEYS "zones: [zones, {name: z, transfer: {key: k}}]");
        ck_assert_msg((strstr(said, "raise it above 6") != NULL) == (serial < 7), "%s", said);
    }
}
