#include "answer/devices.h"

#include "../support/server.h"

static struct neighbour neighbour(const char *address, uint8_t last, enum neighbour_state state)
{
    struct neighbour made = {.mac = {{2, 0, 0, 0, 0, last}}, .state = state};
    ck_assert(address_parse(text_of(address), 0, &made.address));
    return made;
}

/* A client as `explain` takes it, and its view and name. */
static const struct exchange_row clients[] = {
    {"fd00::1", "mac -"},
    {"02-00-00-00-00-01", "mac -"},
    {"10.0.0.2", "named tv.z"},
    {"fd00::2", "named tv.z"},
    {"TV", "named tv.z"},
    {"fd00::3", "named tablet.z"},
    {"02:00:00:00:00:03", "named tablet.z"},
    /* The kernel still has this device for the tablet's address, but the lease knows better. */
    {"fd00::4", "- -"},
    {"10.0.0.80", "- -"},
    {"away.z", "is no IP address or MAC address"},
};

TABLE_TEST(a_view_and_a_name_cover_every_address_of_a_device, clients)
{
    put_text("zones/z.yaml", "records: {tv: 10.0.0.2, screen: {CNAME: tv}, '*': 10.0.0.80}");
    put_text("leases", "4000000000 02:00:00:00:00:03 10.0.0.3 tablet *\n");
    start_server(
        "hosts: {file: leases, zone: z}\nviews:\n- {name: mac, clients: '02:00:00:00:00:01'}\n"
        "- {name: named, clients: [tv.z, tablet.z, away.z, '02:00:00:00:00:01']}");
    struct neighbour known[] = {
        neighbour("fd00::1", 1, NEIGHBOUR_PRESENT), neighbour("10.0.0.2", 2, NEIGHBOUR_GONE),
        neighbour("fd00::2", 2, NEIGHBOUR_PRESENT), neighbour("fd00::3", 3, NEIGHBOUR_PRESENT),
        neighbour("10.0.0.3", 4, NEIGHBOUR_GONE),   neighbour("fd00::4", 4, NEIGHBOUR_PRESENT)};
    struct devices *devices = devices_new(current_snapshot(), NULL, known, COUNT_OF(known));
    struct device device;
    struct problem problem;
    at_end(devices_free, devices);
    if (devices_identify(devices, current_snapshot(), text_of(row->question), &device, &problem))
        assert_text(printed("%s %s",
                            device.view == NO_VIEW ? "-" : devices->config->views[device.view].name,
                            device.name ? name_display(device.name).text : "-"),
                    row->answer);
    else
        assert_has(problem.what, row->answer);
}

TEST(a_device_stays_in_its_view_until_another_has_its_name)
{
    static const char *const leases[] = {"4000000000 02:00:00:00:00:03 10.0.0.3 tablet *\n", "", "",
                                         "4000000000 02:00:00:00:00:04 10.0.0.4 tablet *\n"};
    struct neighbour known = neighbour("10.0.0.3", 3, NEIGHBOUR_PRESENT);
    struct devices *devices = NULL;
    for (size_t i = 0; i < COUNT_OF(leases); i++) {
        put_text("leases", leases[i]);
        start_server("hosts: {file: leases, zone: z}\nviews: {name: named, clients: tablet.z}");
        devices = devices_new(current_snapshot(), devices, &known, 1);
        at_end(devices_free, devices);
        ck_assert_uint_eq(devices_find(devices, &known.address)->view, i < 3 ? 0 : NO_VIEW);
    }
}
