#include "sign/keys.h"

#include <unistd.h>

#include "../support/unit.h"

static struct zone_keys two_keys(void)
{
    struct zone_keys keys = {.items = {{.published = 1, .active = 1}, {.published = 1000}},
                             .count = 2,
                             .have_secrets = true};
    ck_assert(private_key_generate(&keys.items[0].key) && private_key_generate(&keys.items[1].key));
    return keys;
}

TEST(the_old_key_goes_only_after_the_parent_has_changed_and_the_ttls_have_passed)
{
    struct zone_keys keys = two_keys();
    struct private_key new = keys.items[1].key;
    ck_assert_uint_eq(keys_next_step(&keys, 60, 500), 1121);
    keys_take_step(&keys, 2000);
    for (unsigned in_ds = 0; in_ds < 4; in_ds++) {
        keys_note_parent(&keys, in_ds, in_ds == 1 ? 300 : 10, 2100);
        ck_assert_uint_eq(keys_next_step(&keys, 60, 100), in_ds == 2 ? 2701 : 0);
    }
    keys_note_parent(&keys, 2, 10, 2200);
    keys_note_parent(&keys, 2, 10, 2300);
    ck_assert_uint_eq(keys_next_step(&keys, 60, 100), 2801);
    ck_assert_uint_eq(keys_next_step(&keys, 60, 500), 3001);
    keys_take_step(&keys, 3001);
    ck_assert(keys.count == 1 && !memcmp(&keys.items[0].key, &new, sizeof new) &&
              !keys_next_step(&keys, 1, 1));
}

TEST(an_old_backup_is_not_taken_for_the_keys_that_are_published)
{
    struct zone_keys keys = two_keys();
    struct zone_keys read;
    struct problem problem;
    ck_assert(keys_read(&read, "s", wire_name("z"), &problem) && !read.count);
    keys.count = 1;
    ck_assert(keys_write(&keys, "s", wire_name("z"), &problem));
    const char *backup = file_text("s/z.private-keys");
    keys.count = 2;
    ck_assert(keys_write(&keys, "s", wire_name("z"), &problem) &&
              keys_read(&read, "s", wire_name("z"), &problem));
    ck_assert(!memcmp(read.items, keys.items, sizeof keys.items));
    put_text("s/z.private-keys", backup);
    ck_assert(!keys_read(&read, "s", wire_name("z"), &problem) && read.count == 2 &&
              !read.have_secrets);
    assert_has(problem.what, "lacks a key");
    unlink("s/z.public-keys");
    ck_assert(keys_read(&read, "s", wire_name("z"), &problem) && read.count == 1);
}

TABLE_TEST(binds_key_is_read_however_it_was_saved, encodings)
{
    struct source source;
    struct private_key key;
    struct problem problem;
    put_encoded(
        "k", "Private-key-format: v1.3\nAlgorithm: 13 (ECDSAP256SHA256)\nPrivateKey: AQ== \n", row);
    ck_assert(source_read(&source, "k", &problem) &&
              private_key_parse(source_text(&source), &key, &problem));
    /* The secret 1 gives the curve's generator. */
    ck_assert_mem_eq(key.dnskey, hex_bytes("0101030d6b17d1f2e12c4247").data, 12);
    source_free(&source);
}
