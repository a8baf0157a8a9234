#include "../support/server.h"

#define STOCK "$TTL 1w\n@ SOA localhost. root.localhost. 1 2 3 4 5\n@ NS localhost.\n"
#define ZONE "@ SOA a. b. 1 2 3 4 5\nnas A 10.0.0.1\n"

static const char *served(void)
{
    const char *names = "";
    for (size_t i = 0; i < catalog_count(&current_snapshot()->catalog); i++)
        names = printed("%s%s ", names,
                        name_text(catalog_at(&current_snapshot()->catalog, i)->origin).text);
    return names;
}

TEST(leftovers_are_skipped)
{
    static const char *const names[] = {".z.yaml.swp", "z.yaml~",  "z.yaml.bak",
                                        "#z.yaml#",    ".#z.yaml", "db.z.bak",
                                        "db.z~",       "db.z.jbk", "notes.txt"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        put_text(printed("zones/%s", names[i]), "[");
    put_text("zones/a.ZONE", ZONE);
    assert_lacks(start_server(""), ": warning");
    assert_text(served(), "a. ");
}

static void put_stock_files(void)
{
    static const char *const names[] = {"db.0", "db.127", "db.255", "db.local", "db.empty"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        put_text(printed("zones/%s", names[i]), STOCK);
    put_text("zones/db.root", ". 3600000 NS A.ROOT-SERVERS.NET.\n");
}

TEST(the_files_of_bind_give_only_the_users_zones)
{
    put_stock_files();
    put_text("zones/db.a", ZONE);
    put_file("zones/db.a.signed", "\0\0\0\2\0\0\0\1raw", 11);
    put_text("zones/db.b", ZONE);
    put_text("zones/db.b.signed", ZONE "signed TXT x\n");
    put_text("zones/db.c", ZONE "$INCLUDE db.part\n");
    put_text("zones/db.c.jnl", ";BIND LOG V9");
    put_text("zones/db.part", "tv A 10.0.0.2\n");
    put_file("zones/db.raw", "\0\0\0\2\0\0\0\1raw", 11);
    const char *said = start_server("");
    assert_lacks(said, "error");
    assert_has(said, "db.raw: warning: the file is in BIND's raw format");
    assert_has(said, "db.c: warning: BIND's journal");
    assert_text(served(), "a. b. c. ");
    assert_text(ask("signed.b TXT"), "NOERROR aa: \"x\"");
}

TABLE_TEST(a_named_conf_names_the_zones, encodings)
{
    put_stock_files();
    put_encoded("zones/named.conf.local",
                "// zone \"old\" { type master; file \"db.lab\"; };\n/* zone */\n"
                "zone \"localhost\" { type master; file \"/etc/bind/db.local\"; };\n"
                "zone \"lab.example\" IN { allow-update { key k; }; type master; file "
                "\"/etc/bind/db.lab\"; };\n"
                "zone 1.168.192.in-addr.arpa { type primary; file \"/etc/bind/zones/reverse\"; };\n"
                "zone \"far\" { type master; file \"/var/lib/bind/far\"; };\n"
                "zone \"copy\" { type slave; file \"copy\"; };\n",
                row);
    put_text("zones/named.conf.view", "zone lab.example { type master; file \"db.ext\"; };");
    put_text("zones/db.ext", ZONE);
    put_text("zones/db.lab", ZONE "$INCLUDE /etc/bind/zones/more\n");
    put_text("zones/zones/more", "tv A 10.0.0.2");
    put_text("zones/zones/reverse", ZONE);
    const char *said = start_server("");
    assert_has(said, "the file of the zone far is not in this folder");
    ck_assert_uint_eq(occurrences(said, "warning"), 2);
    assert_text(served(), "lab.example. 1.168.192.in-addr.arpa. ");
}

TEST(a_zone_with_another_ending_gets_a_warning_unless_it_is_listed)
{
    put_text("zones/home.arpa.txt", ZONE);
    assert_has(start_server(""), "home.arpa.txt: warning: the file looks like a zone");
    assert_lacks(reload_server("zones: [zones, zones/home.arpa.txt]"), "warning");
    assert_text(served(), "home.arpa. ");
}
