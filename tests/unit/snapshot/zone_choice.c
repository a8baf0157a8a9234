#include "snapshot/zone_choice.h"

#include <stdio.h>

#include "../support/server.h"

TEST(of_two_files_with_one_zone_the_one_in_service_stays)
{
    put_text("zones/b.yaml", "zone: z\nrecords: {nas: 10.0.0.1}");
    start_server("");
    put_text("zones/a.yaml", "zone: z\nrecords: {nas: 10.0.0.2}");
    assert_has(reload_server(NULL), "a.yaml:1:7: error: the zone z is also in zones/b.yaml");
    assert_text(ask("nas.z"), "NOERROR aa: 10.0.0.1");
}

TEST(a_zone_that_the_config_names_outlasts_its_file)
{
    put_text("zones/z.zone", "a 60 A 10.0.0.2");
    start_server("zones: [zones, {name: z, transfer: 10.0.0.0/8}]");
    ck_assert(!remove("zones/z.zone"));
    for (int round = 0; round < 2; round++) {
        assert_has(reload_server(NULL), "no file has the zone z");
        assert_text(ask("a.z"), "NOERROR aa: 10.0.0.2");
        start_server(NULL);
    }
    put_text("zones/z.zone", "$TTL");
    assert_has(reload_server(NULL), "keeping the last good version");
    assert_text(ask("a.z"), "NOERROR aa: 10.0.0.2");
    ck_assert(!remove("zones/z.zone"));
    assert_has(reload_server("zones: zones"), "z: removed");
}
