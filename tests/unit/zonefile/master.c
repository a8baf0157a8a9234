#include "zonefile/master.h"

#include "../support/unit.h"

static const struct {
    const char *text, *records;
} forms[] = {
    {"$TTL 1d\na 60 IN A 10.0.0.1\n  IN 90 AAAA ::1\nb A 10.0.0.2",
     "a.z. 60 A 10.0.0.1\na.z. 90 AAAA ::1\nb.z. 86400 A 10.0.0.2\n"},
    {"@ SOA a b 1 2 3 4 500\na TXT x\nb 60 TXT x\nc TXT x",
     "a.z. 500 TXT \"x\"\nb.z. 60 TXT \"x\"\nc.z. 500 TXT \"x\"\n"},
    {"$TTL 5\n$ORIGIN z.\n$ORIGIN sub\n@ TXT ( \"a;b\" ; comment\n c\\;d )",
     "sub.z. 5 TXT \"a;b\" \"c;d\"\n"},
    {"a 5 CLASS1 TYPE1 \\# 4 0a000003", "a.z. 5 A 10.0.0.3\n"},
    {"$TTL 5\n$GENERATE 1-5/3 h$ A 10.0.0.$", "h1.z. 5 A 10.0.0.1\nh4.z. 5 A 10.0.0.4\n"},
    {"$TTL 5\n$GENERATE 7-7 m$ MX \"$ mail$.x.\"", "m7.z. 5 MX 7 mail7.x.\n"},
    {"$TTL 5\n@ SOA a b 1 2 3 4 5\na TXT x\n$INCLUDE part lab\n A 10.0.0.1\nb TXT x",
     "a.z. 5 A 10.0.0.1\na.z. 5 TXT \"x\"\nb.z. 5 TXT \"x\"\npi.lab.z. 5 A 10.0.1.1\n"},
};

TABLE_TEST(each_form_gives_its_records, forms)
{
    put_text("part", "pi A 10.0.1.1\n$ORIGIN deep\n");
    assert_text(zone_text(load_file("z.zone", row->text).zone), row->records);
}

static const char *const self_named[] = {
    "example.org 60 IN SOA a. b. 1 2 3 4 5\nwww.example.org. 60 A 10.0.0.1",
    "$ORIGIN example.org\nwww 60 A 10.0.0.1",
    "www.example.org. 60 A 10.0.0.1\nexample.org. SOA a. b. 1 2 3 4 5"};

TABLE_TEST(a_file_names_its_own_zone, self_named)
{
    static const char *const paths[] = {"download.txt", "example.org.zone", "misnamed.yaml"};
    for (size_t i = 0; i < COUNT_OF(paths); i++)
        assert_text(zone_text(load_file(paths[i], *row).zone), "www.example.org. 60 A 10.0.0.1\n");
}

TEST(a_zone_needs_a_name)
{
    assert_has(load_file("db.192.168.1", "@ SOA a b 1 2 3 4 5").messages,
               "neither the file nor its name");
}

static const struct mistake mistakes[] = {
    {"a A 10.0.0.300", "1:5: error", "too large"},
    {"a IN MX mail", "1:9: error", "no preference"},
    {"a CNAME 10.0.0.1", "1:9: warning", "is an address"},
    {"a IN AAA ::1", "1:6: error", "'AAAA'"},
    {"a TXT ( x\nb A 10.0.0.1", "1:7: error", "never closed"},
    {"a TXT \"x", "1:7: error", "not closed"},
    {"a TXT x )", "1:9: error", "closes nothing"},
    {"a CH TXT x", "1:3: error", "class IN"},
    {"$ORIGN a.\na TXT x", "1:1: error", "'$ORIGIN'"},
    {"$TTL\na TXT x", "1:1: error", "too few"},
    {"a 1y TXT x", "1:3: error", "not a TTL"},
    {"a TXT x\n  www A 10.0.0.1", "2:3: error", "start of the line"},
    {"$INCLUDE absent", "1:10: error", "No such file"},
    {"$INCLUDE home.arpa.zone", "1:1: error", "10 deep"},
    {"$GENERATE 9-1 a$ A 10.0.0.$", "1:11: error", "not a range"},
    {"# x\na TXT x", "1:1: error", "use ';'"},
    {"$GENERATE 0-999 a$ A 10.0.0.$", "1:1: error", "10.0.0.256"},
    {"a 60 IN", "1:1: error", "no type"},
    {"$GENERATE 0-2000000000 a$ TXT x", "1:1: error", "1,048,576"},
    {"; nothing\n", "1:1: error", "empty"},
    {"a CNAME me.github.io", "1:1: warning", "end it with a dot"},
    {"a.home.arpa TXT x", "1:1: warning", "no final dot"},
    {"a TXT x\nb.example. TXT x", "2:1: warning", "outside"},
    {"", "1:1: error", "empty"},
};

TABLE_TEST(a_mistake_has_its_place, mistakes)
{
    assert_mistake("home.arpa.zone", row);
}

TEST(a_mistake_in_an_included_file_is_placed_there)
{
    put_text("part", "\na A x\n");
    ck_assert(text_starts_with(text_of(load_file("z.zone", "$INCLUDE part").messages),
                               "part:2:5: error"));
}

TABLE_TEST(a_zone_from_windows_is_read, encodings)
{
    put_encoded("z.dns",
                "@ IN SOA dc. h. ( 1 900 600 86400 3600 )\n@ 0 WINS L2 C900 (\n 10.0.0.9 )\n"
                "pc [AGE:3636304] 1200 A 10.0.0.1\n [AGE:1] 1200 AAAA ::1\n",
                row);
    struct loaded loaded = load_file("z.dns", NULL);
    assert_text(zone_text(loaded.zone), "pc.z. 1200 A 10.0.0.1\npc.z. 1200 AAAA ::1\n");
    assert_has(loaded.messages, "z.dns:2:5: warning: WINS");
}

static const struct mistake doubts[] = {
    {"$ORIGIN 1.168.192.in-addr.arpa.\n5 PTR nas.home.arpa", "2:1: warning", "'nas.home.arpa.'"},
    {"a TXT \"v=spf1\" -all\"", "1:16: warning", "stray quote"},
    {"a TXT x\nböse TXT x", "2:1: warning", "write xn--bse-sna"},
    {"a CNAME böse.example.", "1:9: warning", "in punycode"},
    {"a GPOS 1 2 3\nb A 10.0.0.1", "1:3: warning", "left out"},
    {"a TYPE108 \\# 2 CAFE", "1:1: warning", "do not fit"},
    {"app-* A 10.0.0.1", "1:1: warning", "no wildcard"},
};

TABLE_TEST(what_is_not_meant_or_cannot_be_served_is_a_warning, doubts)
{
    assert_mistake("z.zone", row);
}
