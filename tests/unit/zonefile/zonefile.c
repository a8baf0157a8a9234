#include "zonefile/zonefile.h"

#include "../support/unit.h"

/* The lines under `records:`, then the place, and words of the message and of its fix. */
static const struct record_mistake {
    const char *lines;
    unsigned line, column;
    const char *what, *fix;
} errors[] = {
    {"@: {MX: 10 a.}", 2, 3, "needs quotes", "\"@\""},
    {"*: 10.0.0.1", 2, 3, "needs quotes", "\"*\""},
    {"*.apps: 10.0.0.1", 2, 3, "needs quotes", "\"*.apps\""},
    {"a:\n\tA: 10.0.0.1", 3, 1, "a tab", "spaces"},
    {"b: {CNAME:nas}", 2, 7, "space is missing", "CNAME: nas"},
    {"c:\n    CNAME:nas", 3, 5, "space is", "CNAME: nas"},
    {"d: {CNMAE: a.}", 2, 7, "unknown record type", "'CNAME'"},
    {"e: {type: A, vaule: x}", 2, 16, "key", "'value'"},
    {"f: 192.168.1.300", 2, 6, "not an IPv4", "300 is too large"},
    {"g: {A: 'fd00::1'}", 2, 10, "IPv6", "use AAAA"},
    {"h: {CNAME: 10.0.0.1}", 2, 14, "is an address", "use an A"},
    {"i: {MX: 10 10.0.0.1}", 2, 14, "address", "name"},
    {"j: {MX: mail}", 2, 11, "no preference", "10 mail"},
    {"k: {CNAME: z., TXT: x}", 2, 23, "has a CNAME", "remove"},
    {"'': {CNAME: z.}", 2, 15, "apex", "addresses"},
    {"l: 10.0.0.1\n  L: 10.0.0.2", 3, 3, "given twice", "join"},
    {"m: {CNAME: me.github.io}", 2, 14, "no final dot",
     "'me.github.io.' for the outside name, or 'me.github.io.home"},
    {"nnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnnn: 10.0.0.1", 2, 3,
     "label of 64", "shorten"},
    {"r: {ip: 192.168.1.5}", 2, 7, "unknown record type", "'A'"},
    {"s: 10.0.0.1 ; the NAS", 2, 6, "10.0.0.1", "';' starts no comment"},
    {"o: https://a.b/c", 2, 6, "URL", "'a.b'"},
    {"p: 10.0.0.1:8080", 2, 6, "has a port", "':8080'"},
    {"q: {CNAME: 'nas:80'}", 2, 14, "has a port", "SRV"},
};

static const struct record_mistake warnings[] = {
    {"a: {CNAME: nsa}", 2, 14, "not in this zone", "spelling"},
    {"a: {MX: 1 b}\n  b: {CNAME: c.}", 2, 11, "is an alias", "addresses"},
    {"'@': {NS: b}\n  b: {CNAME: c.}", 2, 13, "is an alias", "addresses"},
    {"a: {CNAME: a}", 2, 14, "CNAME loop", "address"},
    {"a: {NS: ns.a}", 2, 11, "missing glue", "address"},
    {"a: {NS: b.}\n  x.a: 10.0.0.1", 3, 8, "hidden by the delegation", "move"},
    {"a: {DNAME: b.}\n  x.a: 10.0.0.1", 3, 8, "hidden by the DNAME", "move"},
    {"nas.other.example: 10.0.0.1", 2, 3, "read as nas.other.example.home.arpa.", "of its own"},
    {"nas.lan: 10.0.0.1", 2, 3, "read as nas.lan.home.arpa.", "of its own"},
    {"192.168.1.5: {PTR: a.example.}", 2, 3, "is an address", "5.1.168.192.in-addr.arpa"},
    {"a: {CNAME: nas.}", 2, 14, "top-level domain", "nas.home.arpa."},
    {"'app-*': 10.0.0.1", 2, 3, "is no wildcard", "*.apps"},
    {"a: {DNAME: x.a.home.arpa.}", 2, 14, "DNAME loop", "another branch"},
    {"a: {TXT: v=spf1 -all\"}", 2, 12, "stray quote", "remove"},
    {"a: {SSHFP: 4 2 abcd}", 2, 14, "left out", "BIND"},
    {"a: {TLSA: 3 1 1 abcd}", 2, 13, "no certificate can match", "64"},
    {"a: {MX: 1 a}", 2, 11, "has no address", "AAAA"},
    {"a: 10.0.0.1\nzone: my.local", 3, 7, ".local", "home.arpa"},
};

static void check_message(const struct record_mistake *row, const char *kind)
{
    const char *text = printed("records:\n  %s\n", row->lines);
    const char *place = printed("%u:%u: %s", row->line, row->column, kind);
    assert_mistake("home.arpa.yaml", &(struct mistake){text, place, row->what});
    const char *messages = load_file("home.arpa.yaml", text).messages;
    assert_has(printed("%.*s", (int)strcspn(messages, "\n"), messages), row->what);
    assert_has(messages, printed("\n      | %s^\n", repeated(" ", row->column - 1)));
    assert_has(strstr(messages, "\n  fix: "), row->fix);
}

TABLE_TEST(an_error_has_its_place_a_caret_and_a_fix, errors)
{
    check_message(row, "error");
}

TABLE_TEST(a_warning_has_its_place_a_caret_and_a_fix, warnings)
{
    check_message(row, "warning");
}

TEST(all_mistakes_come_in_one_run)
{
    /* The first row has the same owner as a later one. */
    const char *text = "records:\n";
    for (size_t i = 1; i < COUNT_OF(errors); i++)
        text = printed("%s  %s\n", text, errors[i].lines);
    struct loaded loaded = load_file("home.arpa.yaml", text);
    ck_assert_uint_eq(loaded.errors + loaded.warnings, COUNT_OF(errors) - 1);
    for (size_t i = 1; i < COUNT_OF(errors); i++)
        assert_has(loaded.messages, errors[i].what);
}

static const struct {
    const char *text, *words;
} rarer[] = {
    {"records:\n  a: {CNAME: [b., c.]}", "more than one CNAME"},
    {"records:\n  a: {SOA: a. b. 1 2 3 4 5}", "apex"},
    {"records:\n  a: [{A: 10.0.0.1, ttl: 5}, {A: 10.0.0.2, ttl: 6}]", "gets 5 from the first"},
    {"records:\n  a: 10.0.0.1\n  b:10.0.0.2\n  c: 10.0.0.3", "space is missing"},
    {"records:\n  a: {TXT: 'open}\n", "never closed"},
    {"records:\n  a: {TXT: \"\\q\"}", "single quotes"},
    {"records:\n  a: 10.0.0.1\n  b\n  c: 10.0.0.3", "no 'key: value'"},
    {"records:\n  a: CNAME: b", "expects none"},
    {"records: {}\n---\nrecords: {}", "second YAML document"},
    {"records: nas", "on each line"},
    {"records:\n  a.example.: 10.0.0.1", "not in this zone"},
};

TABLE_TEST(rarer_mistakes_are_named, rarer)
{
    assert_has(load_file("home.arpa.yaml", row->text).messages, row->words);
}

TEST(a_set_must_fit_a_message)
{
    const char *text =
        printed("records:\n  a: {TXT: [%s, %s]}", repeated("x", 40000), repeated("y", 40000));
    assert_has(load_file("z.yaml", text).messages, "65000 bytes");
}

TEST(a_sound_zone_gets_no_warning)
{
    assert_text(load_file("z.yaml",
                          "records:\n  a: {NS: [ns.a, ns.b], DS: 1 8 9 ab}\n  ns.a: 10.0.0.1\n"
                          "  b: {NS: x.}\n  ns.b: 10.0.0.2\n  '*.w': 10.0.0.3\n"
                          "  c: {CNAME: x.w}\n  d: {MX: 0 .}\n")
                    .messages,
                "");
}

static const char *const formats[] = {
    "# caf\xc3\xa9\nrecords:\n  a: 10.0.0.1\n  b: {TXT: x}\n",
    "a:\n  type: A\n  value: 10.0.0.1\nb:\n  type: TXT\n  value: x\n",
    "; caf\xc3\xa9\n$TTL 1h\na A 10.0.0.1\nb TXT ( x\n )\n",
    "$ttl 1H \t\nA  in a   10.0.0.1 \t\nb txt x",
};

TABLE_TEST(each_format_is_read_however_it_was_saved, formats)
{
    for (size_t i = 0; i < COUNT_OF(encodings); i++) {
        put_encoded("z.ZONE", *row, &encodings[i]);
        struct loaded loaded = load_file("z.ZONE", NULL);
        assert_text(loaded.messages, "");
        assert_text(zone_text(loaded.zone), "a.z. 3600 A 10.0.0.1\nb.z. 3600 TXT \"x\"\n");
    }
}

TEST(a_file_that_cannot_be_read_is_an_error)
{
    assert_has(load_file("absent.yaml", NULL).messages, "No such file");
    assert_has(load_file("/dev/zero", NULL).messages, "not a regular file");
    assert_has(load_file("z.yaml", "```yaml\nrecords: {}").messages, "1:1: error: ");
    assert_has(load_file("z.yaml", NULL).messages, "Markdown fence");
}

TEST(nsec3_with_many_iterations_gets_a_warning)
{
    for (int count = 50; count <= 51; count++) {
        const char *text = printed("@ NSEC3PARAM 1 0 %d -\n%s NSEC3 1 0 %d - %s A\n", count,
                                   repeated("0", 32), count, repeated("1", 32));
        ck_assert_uint_eq(occurrences(load_file("z.zone", text).messages, "RFC 9276"), count > 50);
    }
}
