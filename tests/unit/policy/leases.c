#include "policy/leases.h"

#include "../support/unit.h"

#define KEA                                                                                        \
    "address,hwaddr,client_id,valid_lifetime,expire,subnet_id,"                                    \
    "fqdn_fwd,fqdn_rev,hostname,state,user_context\n"
#define KEA6                                                                                       \
    "address,duid,valid_lifetime,expire,subnet_id,pref_lifetime,lease_type,"                       \
    "iaid,prefix_len,fqdn_fwd,fqdn_rev,hostname,hwaddr,"                                           \
    "state,user_context,hwtype,hwaddr_source\n"

static const struct {
    const char *text, *leases;
    uint32_t first_unknown;
} files[] = {
    {"127.0.0.1 localhost\n127.0.1.1 self\nff02::1 ip6-allnodes\n# 10.0.0.9 old\n", "", 0},
    {" 10.0.0.1\tTV a.b.z other.example # comment\nfd00::1 tv",
     "tv.z 10.0.0.1;a.b.z 10.0.0.1;tv.z fd00::1;", 0},
    {"9 02:00:00:00:00:01 10.0.0.1 Laptop *\nduid 00:01\n0 77 fd00::7 ok 00:01\n",
     "laptop.z 10.0.0.1 until 9;ok.z fd00::7;", 0},
    {KEA "10.0.0.3,02:00,,3600,9,1,0,0,before,0,\n10.0.0.3,02:00,,3600,9,1,0,0,after.lan.,0,\n",
     "after.z 10.0.0.3 until 9;", 0},
    {KEA "10.0.0.2,02:00,,3600,9,1,0,0,released,0,\n10.0.0.2,02:00,,0,9,1,0,0,released,0,\n", "",
     0},
    {KEA "10.0.0.4,02:00,,3600,9,1,0,0,declined,1,\n", "", 0},
    {KEA6 "fd00::5,00:01,3600,9,1,1800,0,1,128,0,0,host.,,0,,1,0\nfd01::,00:01,3600,9,1,1800,2,1,"
          "56,0,0,prefix.,,0,,1,0\n",
     "host.z fd00::5 until 9;", 0},
    {"lease 10.0.0.1 {\n}", "", 1},
    {"# a\n10.0.0.1 tv\n10.0.0.256 x", "tv.z 10.0.0.1;", 3},
    {"address,hwaddr,valid_lifetime,expire,host,state\n10.0.0.1,,1,1,a,0", "", 2},
    {"duid 00:01\nfe80::1%lo0 localhost\n", "", 0},
};

static const char *leases_in(const char *text, uint32_t first_unknown)
{
    struct buffer leases = {0};
    struct buffer out = {0};
    struct index by_address = {0};
    ck_assert_uint_eq(leases_parse(text_of(text), wire_name("z"), &leases, &by_address),
                      first_unknown);
    for (size_t i = 0; i < BUFFER_COUNT(&leases, struct lease); i++) {
        const struct lease *lease = BUFFER_ITEMS(&leases, struct lease) + i;
        if (*lease->name)
            buffer_printf(&out, "%s %s%s;", name_display(lease->name).text,
                          address_text(&lease->address).text,
                          lease->expires ? printed(" until %u", lease->expires) : "");
    }
    buffer_free(&leases);
    index_free(&by_address);
    return take_text(&out);
}

TABLE_TEST(the_format_is_told_line_by_line, files)
{
    assert_text(leases_in(row->text, row->first_unknown), row->leases);
}

TEST(a_line_may_have_many_names)
{
    assert_has(leases_in(printed("10.0.0.1 %slast", repeated("a ", 40)), 0), "last.z 10.0.0.1;");
}

static const char *const skipped[] = {
    "*",
    "WPAD",
    "wpad.z",
    "isatap",
    "-a",
    "a_b",
    "_acme-challenge",
    "\xc3\xa9",
    "a\\046b",
    "@",
    "xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx"};

TABLE_TEST(a_device_cannot_have_any_name, skipped)
{
    assert_text(leases_in(printed("0 02:00:00:00:00:01 10.0.0.1 %s *\n", *row), 0), "");
}
