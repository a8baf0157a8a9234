#include "snapshot/compose.h"

#include "../support/server.h"

static uint32_t serial_with(const char *text, const char *(*load)(const char *config))
{
    put_text("zones/home.arpa.yaml", text);
    load("");
    return zone_serial(served_zone("home.arpa"));
}

TEST(the_serial_rises_only_with_the_content_and_never_falls)
{
    uint32_t serial = serial_with("records: {nas: 10.0.0.1}", start_server);
    for (int i = 0; i < 5; i++) {
        uint32_t before = serial;
        serial = serial_with(printed("records: {nas: 10.0.1.%d}", i), reload_server);
        ck_assert_uint_gt(serial, before);
    }
    ck_assert_uint_eq(serial_with("# a comment\nrecords: {NAS: 10.0.1.4}", reload_server), serial);
    ck_assert_uint_eq(serial_with("records: {nas: 10.0.1.4}", start_server), serial);
    serial_with("soa: {serial: 2100000000}\nrecords: {nas: 10.0.0.1}", reload_server);
    ck_assert_uint_eq(serial_with("records: {new: 10.0.0.7}", start_server), 2100000001);
}

/* The digest belongs to the format: it must not change for the same zone. */
TEST(version_1_of_the_serials_file_is_read)
{
    put_text("state/serials", "hearth serials 1\nhome.arpa. 2000000000 7936099132188028649\n");
    ck_assert_uint_eq(serial_with("records: {nas: 10.0.0.1, old: 10.0.0.2}", start_server),
                      2000000000);
}

static const struct {
    const char *content, *warning;
    bool is_kept;
} strange[] = {{"hearth serials 2\nnew", "later hearth", true}, {"\1junk", "damaged", false}};

TABLE_TEST(a_strange_serials_file_is_a_warning, strange)
{
    put_text("state/serials", row->content);
    put_text("zones/z.yaml", "records: {}");
    assert_has(start_server(""), row->warning);
    ck_assert_int_eq(!strcmp(file_text("state/serials"), row->content), row->is_kept);
}

TEST(a_reverse_zone_that_is_transferred_has_the_automatic_pointers_as_records)
{
    put_text("zones/z.yaml", "records: {a: 10.0.0.1, b: [10.0.0.1, 10.0.0.2], far: 10.1.0.1}");
    start_server(TEST_KEYS "zones: [zones, {name: z, update: {key: k}}, {name: 0.10.in-addr.arpa, "
                           "transfer: {key: k}}]");
    assert_text(zone_text(served_zone("0.10.in-addr.arpa")),
                "1.0.0.10.in-addr.arpa. 3600 PTR a.z.\n2.0.0.10.in-addr.arpa. 3600 PTR b.z.\n");
    uint32_t serial = zone_serial(served_zone("0.10.in-addr.arpa"));
    send_update("", "a.z 0 ANY ANY\nb.z 0 NONE A 10.0.0.2\nc.z 60 A 10.0.0.3");
    assert_text(zone_text(served_zone("0.10.in-addr.arpa")),
                "1.0.0.10.in-addr.arpa. 3600 PTR b.z.\n3.0.0.10.in-addr.arpa. 60 PTR c.z.\n");
    ck_assert_uint_gt(zone_serial(served_zone("0.10.in-addr.arpa")), serial);
}
