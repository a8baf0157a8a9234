#include "../support/server.h"

static const struct exchange_row includes[] = {
    {"a: !include in/record.yaml", "a.z. 3600 A 10.0.0.1\n"},
    {"a: {type: A, values: !include [in/one.yaml, in/two.yaml]}",
     "a.z. 3600 A 10.0.0.1\na.z. 3600 A 10.0.0.2\n"},
    {"---\n!include in/names.yaml", "b.z. 3600 A 10.0.0.1\n"},
    {"<<: !include in/names.yaml\nb: {type: TXT, value: own}", "b.z. 3600 TXT \"own\"\n"},
};

TABLE_TEST(an_include_stands_for_its_file, includes)
{
    put_text("in/one.yaml", "- 10.0.0.1");
    put_text("in/two.yaml", "[10.0.0.2]");
    put_text("in/record.yaml", "type: A\nvalues: !include one.yaml");
    put_text("in/names.yaml", "b: !include record.yaml");
    struct loaded loaded = load_file("z.yaml", row->question);
    assert_text(loaded.messages, "");
    assert_text(zone_text(loaded.zone), row->answer);
}

TEST(a_mistake_is_placed_in_the_included_file_and_includes_are_bounded)
{
    put_text("bad.yaml", "\ntype: A\nvalue: 10.0.0.300");
    assert_has(load_file("z.yaml", "a: !include bad.yaml").messages, "bad.yaml:3:8: error");
    put_text("bad.yaml", "a: [");
    assert_has(load_file("z.yaml", "a: !include bad.yaml").messages, "invalid YAML");
    for (int i = 0; i < 9; i++)
        put_text(printed("%d", i), printed("[%s]", repeated(printed("!include %d, ", i + 1), 9)));
    put_text("9", "x");
    assert_has(load_file("z.yaml", "a: !include 0").messages, "16 MiB");
}

TABLE_TEST(a_split_zone_is_one_zone_however_it_was_saved, encodings)
{
    put_encoded("zones/example.org./$example.org.yaml", "---\n'': {type: A, value: 10.0.0.1}\n",
                row);
    put_encoded("zones/example.org./www.yaml", "www: !include ../web.yaml\n", row);
    put_encoded("zones/web.yaml", "type: A\nvalue: 10.0.0.2\n", row);
    put_encoded("zones/example.org.yaml", "www: {type: TXT, value: x}\n", row);
    put_encoded("zones/net/$example.net.yaml", "'*': {type: A, value: 10.0.0.3}\n", row);
    const char *said = start_server("");
    assert_lacks(said, "error");
    assert_lacks(said, "warning");
    ck_assert_uint_eq(catalog_count(&current_snapshot()->catalog), 2);
    assert_text(ask("example.org"), "NOERROR aa: 10.0.0.1");
    assert_text(ask("www.example.org"), "NOERROR aa: 10.0.0.2");
    assert_text(ask("www.example.org TXT"), "NOERROR aa: \"x\"");
    assert_text(ask("a.example.net"), "NOERROR aa: 10.0.0.3");
    assert_has(explain("example.org"), "$example.org.yaml:2");
    assert_has(zone_text(load_file("zones/example.org./", NULL).zone), "www.example.org.");
}

TEST(an_empty_document_never_replaces_a_good_version)
{
    put_text("zones/z.yaml", "a: {type: A, value: 10.0.0.1}");
    start_server("");
    put_text("zones/z.yaml", "---\n");
    assert_has(reload_server(NULL), "keeping the last good version");
    assert_text(ask("a.z"), "NOERROR aa: 10.0.0.1");
}

TEST(an_emptied_file_of_a_split_zone_keeps_the_last_good_version)
{
    put_text("zones/ab./a.yaml", "a: {type: A, value: 10.0.0.1}");
    put_text("zones/ab./b.yaml", "b: {type: A, value: 10.0.0.2}");
    start_server("");
    put_text("zones/ab./b.yaml", "");
    assert_has(reload_server(NULL), "b.yaml: warning: the file is empty");
    assert_text(ask("b.ab"), "NOERROR aa: 10.0.0.2");
}
