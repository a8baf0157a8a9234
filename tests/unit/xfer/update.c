#include "xfer/update.h"

#include "../support/server.h"

#define OLD_A "a.z. 60 A 10.0.0.1\n"
#define OLD_WWW "www.z. 60 CNAME a.z.\n"
#define ALLOWED "x._acme.z 60 TXT x\n"

static void start(const char *rights)
{
    put_text("zones/z.zone",
             "$TTL 60\n@ SOA ns. h. 5 2 3 4 60\n@ NS ns.\na A 10.0.0.1\nwww CNAME a\n");
    start_server(printed(TEST_KEYS "zones: [zones, {name: z, update: {key: k%s}}]", rights));
}

static const struct {
    const char *updates, *records;
} changes[] = {
    {"b.z 5 TXT x", OLD_A "b.z. 5 TXT \"x\"\n" OLD_WWW},
    {"A.z 5 A 10.0.0.2", "a.z. 5 A 10.0.0.1\na.z. 5 A 10.0.0.2\n" OLD_WWW},
    {"a.z 60 A 10.0.0.2\na.z 0 NONE A 10.0.0.1", "a.z. 60 A 10.0.0.2\n" OLD_WWW},
    {"a.z 0 ANY A", OLD_WWW},
    {"www.z 0 ANY ANY\nwww.z 5 TXT x", OLD_A "www.z. 5 TXT \"x\"\n"},
    {"www.z 5 CNAME b.", OLD_A "www.z. 5 CNAME b.\n"},
    {"b.z 4294967295 TXT x", OLD_A "b.z. 0 TXT \"x\"\n" OLD_WWW},
    /* These are ignored. */
    {"www.z 60 TXT x\na.z 60 CNAME b.\nno.z 0 ANY TXT", OLD_A OLD_WWW},
    {"z 0 ANY NS\nz 0 ANY ANY\nz 0 NONE NS ns.", OLD_A OLD_WWW},
};

TABLE_TEST(an_update_changes_the_zone, changes)
{
    start("");
    assert_text(send_update("", row->updates), "NOERROR");
    assert_text(zone_text(served_zone("z")), row->records);
    assert_text(ask("z NS"), "NOERROR aa: ns.");
    ck_assert_uint_eq(zone_serial(served_zone("z")),
                      5 + (strcmp(row->records, OLD_A OLD_WWW) != 0));
}

static const struct {
    const char *prerequisites, *updates, *rcode;
} conditions[] = {
    {"no.z 0 ANY ANY", "", "NXDOMAIN"},
    {"a.z 0 NONE ANY", "", "YXDOMAIN"},
    {"a.z 0 ANY TXT", "", "NXRRSET"},
    {"a.z 0 NONE A", "", "YXRRSET"},
    {"a.z 0 A 10.0.0.9", "", "NXRRSET"},
    {"a.z 5 ANY A", "", "FORMERR"},
    {"", "_acme2.z 60 TXT x", "REFUSED"},
    {"", "a.z 60 A 10.0.0.2", "REFUSED"},
    {"", "a.z 0 ANY ANY", "REFUSED"},
    {"", "a.z 60 SOA a. b. 9 2 3 4 5", "REFUSED"},
    {"", "a.z 5 ANY TXT", "FORMERR"},
    {"", "x.other 60 TXT x", "NOTZONE"},
    {"a.z 0 ANY ANY\nno.z 0 NONE ANY\na.z 0 A 10.0.0.1\na.z 0 NONE TXT", "a.z 0 ANY TXT",
     "NOERROR"},
};

TABLE_TEST(prerequisites_and_rights_decide_for_all_or_nothing, conditions)
{
    start(", names: [_acme, a.z, www], types: [TXT, CNAME, SOA]");
    assert_text(send_update(row->prerequisites, printed(ALLOWED "%s", row->updates)), row->rcode);
    assert_text(zone_text(served_zone("z")), strcmp(row->rcode, "NOERROR")
                                                 ? OLD_A OLD_WWW
                                                 : "x._acme.z. 60 TXT \"x\"\n" OLD_A OLD_WWW);
}

TEST(prerequisites_are_about_the_zone_as_served)
{
    start("");
    put_text("hosts", "10.0.0.8 tv\n");
    reload_server(TEST_KEYS
                  "zones: [zones, {name: z, update: {key: k}}]\nhosts: {file: hosts, zone: z}");
    send_update("", "b.z 60 TXT x");
    assert_text(send_update("z 0 SOA ns. h. 5 2 3 4 60", ALLOWED), "NXRRSET");
    assert_text(
        send_update(printed("z 0 SOA ns. h. %u 2 3 4 60", zone_serial(served_zone("z"))), ALLOWED),
        "NOERROR");
    assert_text(send_update("tv.z 0 NONE ANY", "tv.z 60 A 10.0.0.9"), "YXDOMAIN");
}
