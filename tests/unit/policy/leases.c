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
    {"43200 02:00:00:00:00:01 10.0.0.1 my_pc *", "my_pc.z 10.0.0.1;", 0},
    {"10.0.0.1 z localhost", "z 10.0.0.1;", 0},
    {"fd00::9\told\n# br-lan 000100012b3c4d5e 1 tv 9 5 128 fd00::5/128 2001:db8::5/128\n"
     "# br-lan 020000000001 ipv4 pc -1 a 32 10.0.0.1/32\n# br-lan 020000000002 ipv4 gone 0 b 32 "
     "10.0.0.2/32\n"
     "# br-lan 000100012b3c4d5f 1 router 9 5 62 fd00:1::/62\n# br-lan 020000000003 ipv4 - 9 c 32 "
     "10.0.0.3/32",
     "tv.z fd00::5 until 9;tv.z 2001:db8::5 until 9;pc.z 10.0.0.1;", 0},
    {"# x\nauthoring-byte-order little-endian;\nlease 10.0.0.1 {\n ends never;\n client-hostname "
     "\"old\";\n}\n"
     "lease 10.0.0.1 {\n ends 4 1970/01/01 00:01:40;\n binding state active;\n next binding state "
     "free;\n"
     " uid \"\\\"};{\";\n client-hostname \"TV\";\n on expiry { ends never; }\n}\n"
     "lease 10.0.0.2 { ends epoch 9; binding state free; client-hostname \"gone\"; }\n"
     "ia-na \"x\" { iaaddr fd00::1 { ends epoch 9; set ddns-fwd-name = \"six.lan\"; } }",
     "tv.z 10.0.0.1 until 100;six.z fd00::1 until 9;", 0},
    {"lease 10.0.0.300 {\n}", "", 1},
    {"# a\n10.0.0.1 tv\n10.0.0.256 x", "tv.z 10.0.0.1;", 3},
    {"address,hwaddr,valid_lifetime,expire,host,state\n10.0.0.1,,1,1,a,0", "", 2},
    {"duid 00:01\nfe80::1%lo0 localhost\n", "", 0},
};

static const char *leases_in(const char *text, uint32_t first_unknown)
{
    struct buffer leases = {0};
    struct buffer out = {0};
    struct index by_address = {0};
    ck_assert_uint_eq(leases_parse(text_of(text), wire_name("z"), &leases, &by_address).unknown,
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
    "*",        "WPAD",
    "wpad.z",   "isatap",
    "-a",       "_acme-challenge",
    "\xc3\xa9", "a\\046b",
    "@",        "xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx"};

TABLE_TEST(a_device_cannot_have_any_name, skipped)
{
    assert_text(leases_in(printed("0 02:00:00:00:00:01 10.0.0.1 %s *\n", *row), 0), "");
}

TABLE_TEST(each_format_is_read_however_it_was_saved, files)
{
    for (size_t i = 0; i < COUNT_OF(encodings); i++) {
        struct source source;
        put_encoded("leases", printed(" %s ", replaced(row->text, "\n", " \n\t")), &encodings[i]);
        ck_assert(source_read(&source, "leases", &(struct problem){0}));
        assert_text(leases_in(buffer_text(&source.content), row->first_unknown), row->leases);
        source_free(&source);
    }
}
