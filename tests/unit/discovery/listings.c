#include "discovery/listings.h"

#include "../support/unit.h"

#ifdef HAVE_JANSSON
static const char *describe(const struct buffer *leases)
{
    struct buffer out = {0};
    for (size_t i = 0; i < BUFFER_COUNT(leases, struct lease); i++) {
        const struct lease *lease = BUFFER_ITEMS(leases, struct lease) + i;
        buffer_printf(&out, "%s%s%s ", name_display(lease->name).text, lease->is_proxied ? "" : "=",
                      lease->is_proxied ? "" : address_host_text(&lease->address).text);
    }
    return take_text(&out);
}

/* In the text, ' stands for ". What is found must also come back from the file under `state`. */
static const char *names_in(const char *text, bool is_proxied)
{
    struct found found = {.zone = (const uint8_t *)"\1z", .is_proxied = is_proxied};
    struct buffer file = {0};
    struct buffer again = {0};
    struct problem problem;
    char json[1000];
    ck_assert(text_to_string(text_of(text), json, sizeof json));
    for (char *quote; (quote = strchr(json, '\''));)
        *quote = '"';
    if (!listings_read_containers(text_of(json), &found, &problem))
        return printed("%s", problem.what);
    ck_assert(found_finish(&found, &problem));
    found_write(&found.leases, &file);
    ck_assert(found_read(cursor_over(file.data, file.size), found.zone, &again, &problem));
    ck_assert(!found_read(cursor_over(file.data, file.size - 1), found.zone, &again, &problem));
    assert_text(describe(&again), describe(&found.leases));
    const char *names = printed("%s%s", describe(&again), found.first_skipped);
    buffer_free(&found.leases);
    buffer_free(&again);
    buffer_free(&file);
    return names;
}

#define RULE "'traefik.http.routers.r.rule': "

static const struct exchange_row labels[] = {
    {"'hearth.name': ' A, b.Z.  c,,a'", "a.z b.z c.z "},
    {"'hearth.name': 'a.example'", "a.example of the container web is outside the zone"},
    {"'hearth.name': 'az.'", "az. of the container web is outside the zone"},
    {"'hearth.name': 'WPAD'", "WPAD of the container web is reserved"},
    {"'hearth.name': 'a\\u0000\\u001b'", "a\\x00\\x1b of the container web is no host name"},
    {"'hearth.name': 'a\\\\.z'", "a\\.z of the container web is no host name"},
    {"'hearth.name': 7", ""},
    {RULE "'Host(`a.z`) && PathPrefix(`/b.z`) || (Host(`c.z`, `z`))'", "z a.z c.z "},
    {RULE "'host (\\'a.z\\') && !Host(`b.z`) && !(Path(`/(`) || Host(`c.z`)) || Host(`d.z`)'",
     "a.z d.z "},
    {RULE "'HostRegexp(`a.z`) || Header(`Host(`, `b.z`)'", ""},
    {RULE "'Host(`a.z`)', 'traefik.enable': 'false'", ""},
    {"'traefik.tcp.routers.r.rule': 'HostSNI(`*`) || HostSNI(`a.z`)'", "a.z "},
    {"'caddy': 'https://a.z:8443/x, b.z :80', 'caddy_12': 'c.z', 'caddy_x': 'd.z'", "a.z b.z c.z "},
    {"'caddy': '(snippet)', 'caddy.reverse_proxy': 'a.z', 'caddy.@p.path': 'b.z'", ""},
    {"'caddy': '*.z', 'caddy.@a.host': 'a.z', 'caddy.1_@b': 'host b.z'",
     "a.z b.z *.z of the container web is a wildcard, which only the zone file may have"},
};

TABLE_TEST(labels_give_names_in_the_zone, labels)
{
    assert_text(names_in(printed("[{'Names': ['/web'], 'Labels': {%s}}]", row->question), true),
                row->answer);
}

#define NETWORKS                                                                                   \
    "'NetworkSettings': {'Networks': {'a': {'IPAddress': '10.0.0.1', 'GlobalIPv6Address': "        \
    "'fd00::1'}, 'b': {'IPAddress': '10.0.0.2', 'GlobalIPv6Address': ''}}}"

static const struct exchange_row listings[] = {
    {"[{'Labels': {'hearth.name': 'a'}, " NETWORKS "}]", "a.z=10.0.0.1 a.z=10.0.0.2 a.z=fd00::1 "},
    {"[{'Labels': {'hearth.name': 'a', 'hearth.network': 'b'}, " NETWORKS "}]", "a.z=10.0.0.2 "},
    {"[{'Names': ['/n'], 'Labels': {'hearth.name': 'a b', 'hearth.network': 'c'}, " NETWORKS "}]",
     "a of the container n is not on the network that hearth.network names; b of the container n "
     "is not on the network that hearth.network names"},
    {"[{'State': 'exited', 'Labels': {'hearth.name': 'a'}, " NETWORKS "}]", ""},
    {"[{'Names': ['/n'], 'Labels': {'hearth.name': 'a'}}]",
     "a of the container n has no address of its own; set 'address'"},
    {"[null, 1e5, [], {'Labels': null, 'Names': {}}]", ""},
    {"{'message': 'page not found'}", "its reply is no list; is this the API?"},
    {"[{}", "that is no JSON, at byte 3"},
};

TABLE_TEST(a_container_has_its_own_addresses, listings)
{
    assert_text(names_in(row->question, false), row->answer);
}
#endif
