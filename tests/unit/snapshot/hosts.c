#include "snapshot/hosts.h"

#include <stdio.h>

#include "../support/server.h"

static const char *start(const char *files)
{
    put_text("zones/z.yaml",
             "records: {nas: 192.168.1.10, www: {CNAME: nas}, sub: {NS: nas}, '*.w': 192.168.1.1}");
    return start_server(
        printed(TEST_KEYS "zones: [zones, {name: z, update: {key: k}}]\nhosts: %s", files));
}

/* A changed file is read once it has stayed the same for one poll. */
static void settle(void)
{
    ck_assert(!poll_hosts() && poll_hosts() && !poll_hosts());
}

TABLE_TEST(a_hosts_file_adds_the_names_that_the_zone_lacks, encodings)
{
    put_encoded("hosts", "10.0.0.1 TV tv2 a.w.z\nfd00::1 tv\n10.0.0.2 www a.sub.z", row);
    start("{file: hosts, zone: z}");
    assert_text(ask("tv2.z"), "NOERROR aa: 10.0.0.1");
    assert_text(ask("a.w.z"), "NOERROR aa: 10.0.0.1");
    assert_text(ask("tv.z AAAA"), "NOERROR aa: fd00::1");
    assert_text(ask("1.0.0.10.in-addr.arpa PTR"), "NOERROR aa: tv.z.");
    assert_text(ask("www.z"), "NOERROR aa: nas.z., 192.168.1.10");
    assert_text(ask("a.sub.z"), "NOERROR");
}

static const char *const orders[] = {"[{file: hosts, zone: z}, {file: leases, zone: z}]",
                                     "[{file: leases, zone: z}, {file: hosts, zone: z}]"};

TABLE_TEST(a_device_cannot_take_a_name_from_a_hosts_file, orders)
{
    put_text("hosts", "192.168.1.2 vault\n");
    put_text("leases", "0 m 192.168.1.66 vault *\n0 1 fd00::66 vault *\n0 m 192.168.1.3 tv *\n");
    start(*row);
    assert_text(ask("vault.z"), "NOERROR aa: 192.168.1.2");
    assert_text(ask("vault.z AAAA"), "NOERROR aa");
    assert_text(ask("66.1.168.192.in-addr.arpa PTR"), "REFUSED");
    assert_text(ask("tv.z"), "NOERROR aa: 192.168.1.3");
}

TEST(a_device_wins_over_a_wildcard_in_a_zone_and_a_zone_needs_no_file)
{
    put_text("leases", "0 m 10.0.0.1 tv *\n1 m 10.0.0.2 past *\n");
    start("[{file: leases, zone: dhcp.z}, {file: leases, zone: y}]");
    put_text("zones/y.yaml", "records: {'*': 10.0.0.9}");
    reload_server(NULL);
    assert_text(ask("tv.y"), "NOERROR aa: 10.0.0.1");
    assert_text(ask("tv.dhcp.z"), "NOERROR aa: 10.0.0.1");
    assert_text(ask("past.dhcp.z"), "NXDOMAIN aa");
    assert_has(ask("dhcp.z SOA"), "hostmaster.dhcp.z.");
    ck_assert(!remove("leases"));
    settle();
    assert_text(ask("tv.dhcp.z"), "NXDOMAIN aa");
}

TEST(the_older_files_of_kea_are_read_too)
{
    static const char head[] = "address,valid_lifetime,expire,hostname,state\n";
    put_text("leases.2",
             printed("%s10.0.0.1,1,4000000000,tidied,0\n10.0.0.2,1,4000000000,released,0\n", head));
    put_text("leases", printed("%s10.0.0.2,0,4000000000,released,0\n", head));
    start("{file: leases, zone: z}");
    assert_text(ask("tidied.z"), "NOERROR aa: 10.0.0.1");
    assert_text(ask("released.z"), "NXDOMAIN aa");
}

TEST(a_change_raises_the_serial_and_too_many_names_leave_the_last_good_ones)
{
    struct buffer many = {0};
    put_text("hosts", "10.0.0.1 tv\nodd\n");
    assert_has(start("{file: hosts, zone: z}"), "hosts:2: skipping");
    uint32_t serial = zone_serial(served_zone("z"));
    put_text("hosts", "10.0.0.2 tv\n");
    settle();
    ck_assert_uint_gt(zone_serial(served_zone("z")), serial);
    for (int i = 0; i <= LIMIT_LEASES; i++)
        buffer_printf(&many, "10.0.0.1 h%d\n", i);
    put_text("hosts", take_text(&many));
    settle();
    assert_has(logged(), "65,536");
    assert_text(ask("tv.z"), "NOERROR aa: 10.0.0.2");
    assert_text(ask("h1.z"), "NXDOMAIN aa");
}

TEST(an_update_of_another_type_leaves_a_host_its_address)
{
    put_text("hosts", "10.0.0.8 tv\n");
    start("{file: hosts, zone: z}");
    send_update("", "tv.z 60 TXT x");
    assert_text(ask("tv.z"), "NOERROR aa: 10.0.0.8");
    assert_text(ask("tv.z TXT"), "NOERROR aa: \"x\"");
    send_update("", "tv.z 60 A 10.0.0.9");
    assert_text(ask("tv.z"), "NOERROR aa: 10.0.0.9");
}

TEST(a_completed_file_of_kea_replaces_the_older_ones)
{
    static const char head[] = "address,valid_lifetime,expire,hostname,state\n";
    put_text("leases.2", printed("%s10.0.0.1,1,4000000000,old,0\n", head));
    put_text("leases.completed", printed("%s10.0.0.2,1,4000000000,kept,0\n", head));
    put_text("leases", head);
    start("{file: leases, zone: z}");
    assert_text(ask("kept.z"), "NOERROR aa: 10.0.0.2");
    assert_text(ask("old.z"), "NXDOMAIN aa");
}

TEST(the_apex_gets_its_address_and_what_is_skipped_is_said)
{
    put_text("hosts", "10.0.0.1 z\n10.0.0.2 nas.other.example\n10.0.0.3 wpad\n127.0.0.1 localhost");
    const char *said = start("{file: hosts, zone: z}");
    assert_text(ask("z"), "NOERROR aa: 10.0.0.1");
    assert_has(said, "hosts:2: skipping a name outside the zone z");
    assert_has(said, "hosts:3: skipping a name that is no host name");
}
