#include "../support/unit.h"

#define SOA "@ SOA ns1.lab.example. h 1 2 3 4 5\n"
#define ROOT "$ORIGIN .\n@ SOA ns.example.org. h.example.org. 1 2 3 4 5\n@ NS ns.example.org.\n"

static const struct {
    const char *path, *text, *origin, *warning;
} files[] = {
    {"export.txt", ROOT "ns.example.org A 10.0.0.1\nwww.example.org CNAME @", "example.org.",
     "from its names"},
    {"export.txt", ROOT "www.example.org A 10.0.0.1", "example.org.", "from its names"},
    {"example.org.zone", ROOT "ns.example.org A 10.0.0.1", "example.org.", "from its names"},
    {"x.zone", ROOT "ns.example.org A 10.0.0.1\norg NS ns.example.org.", ".", NULL},
    {"x.zone", ROOT "ns.example.org A 10.0.0.1", ".", "root zone"},
    {"x.zone", ROOT "a.example.org A 10.0.0.1\nb.example.net A 10.0.0.1", ".", "root zone"},
    {"x.zone", ". SOA a. b. 1 2 3 4 5\nwww.example.org. A 10.0.0.1", ".", NULL},
    {"db.lab", SOA "nas.lab.example. A 10.0.0.1\ntv A 10.0.0.2", "lab.example.", "from its names"},
    {"db.lab", SOA "ns1 A 10.0.0.1", "lab.example.", "from its names"},
    {"db.lab", SOA "nas A 10.0.0.1", "lab.", NULL},
    {"forward.lab.example", SOA "ns1 A 10.0.0.1", "lab.example.", "from its names"},
    {"db.lab.example.txt", SOA "a A 10.0.0.1", "lab.example.", NULL},
    {"192.168.1.rev", SOA "5 PTR a.b.", "1.168.192.in-addr.arpa.", NULL},
    {"db.lab", SOA "nas A 10.0.0.1\nns.other.example. A 10.0.0.2", "lab.", "outside the zone"},
    {"db.forward", SOA "a.lab.example. A 10.0.0.1\nb.lab.example. A 10.0.0.1", "lab.example.",
     "from its names"},
    {"db.192.168.1", SOA "5.1.168.192.in-addr.arpa. PTR a.b.", "1.168.192.in-addr.arpa.",
     "from its names"},
    {"lab.example.dns", SOA "nas.lab.example. A 10.0.0.1", "lab.example.", NULL},
    {"z.zone", SOA "$ORIGIN sub.z.\na A 10.0.0.1", "z.", NULL},
};

TABLE_TEST(the_names_tell_the_zone_where_the_file_does_not, files)
{
    struct loaded loaded = load_file(row->path, row->text);
    ck_assert_msg(loaded.zone && loaded.warnings >= !!row->warning, "%s", loaded.messages);
    assert_text(name_text(zone_origin(loaded.zone)).text, row->origin);
    if (row->warning)
        assert_has(loaded.messages, row->warning);
    else
        assert_text(loaded.messages, "");
}

TEST(an_at_sign_under_the_root_becomes_the_apex)
{
    assert_text(zone_text(load_file("x.txt", ROOT "@ MX 0 .\nwww.example.org CNAME @").zone),
                "example.org. 5 MX 0 .\nwww.example.org. 5 CNAME example.org.\n");
}
