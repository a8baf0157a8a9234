#include "zonefile/file_name.h"

#include "../support/unit.h"

static const struct {
    const char *path, *origin;
} names[] = {{"a/Home.Arpa.yaml", "home.arpa."},
             {"lan.YML", "lan."},
             {"lan.zone", "lan."},
             {"db.example.org", "example.org."},
             {"db.192.168.1", "none"},
             {"a..b.yaml", "none"},
             {"example.org.dns", "example.org."},
             {"example.org.hosts", "example.org."},
             {"$example.org.yaml", "example.org."}};

TABLE_TEST(a_file_is_named_after_its_zone, names)
{
    uint8_t origin[NAME_SIZE];
    assert_text(origin_from_path(row->path, origin) ? name_text(origin).text : "none", row->origin);
}
