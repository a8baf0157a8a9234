#include "zonefile/folder.h"

#include "../support/unit.h"

TEST(leftovers_in_a_folder_are_skipped)
{
    static const char *const names[] = {".z.yaml.swp", "z.yaml~",  "z.yaml.bak", "#z.yaml#",
                                        ".#z.yaml",    "db.z.bak", "db.z~",      "notes.txt",
                                        "z.yaml",      "a.ZONE",   "db.m"};
    struct arena arena = {0};
    struct folder_listing listing;
    struct problem problem;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        put_text(printed("zones/%s", names[i]), "[");
    ck_assert(folder_list_zones("zones", &arena, &listing, &problem));
    ck_assert_uint_eq(listing.count, 3);
    assert_text(printed("%s %s %s", listing.paths[0], listing.paths[1], listing.paths[2]),
                "zones/a.ZONE zones/db.m zones/z.yaml");
    ck_assert(!folder_list_zones("absent", &arena, &listing, &problem));
    arena_free(&arena);
}

static const struct {
    const char *path, *origin;
} names[] = {{"a/Home.Arpa.yaml", "home.arpa."}, {"lan.YML", "lan."},      {"lan.zone", "lan."},
             {"db.example.org", "example.org."}, {"db.192.168.1", "none"}, {"a..b.yaml", "none"}};

TABLE_TEST(a_file_is_named_after_its_zone, names)
{
    uint8_t origin[NAME_SIZE];
    assert_text(origin_from_path(row->path, origin) ? name_text(origin).text : "none", row->origin);
}
