#include "xfer/journal.h"

#include "../support/unit.h"
#include "dns/protocol.h"
#include "state/frames.h"

enum { UPDATES = 4 };

struct written {
    struct buffer content;
    size_t ends[UPDATES + 1]; /* of the heading, then of each frame */
};

static struct written write_updates(void)
{
    struct written written = {.ends = {sizeof "hearth journal 1"}};
    struct zone *file = zone_from("records: {}");
    struct journal journal;
    journal_open(&journal, ".", zone_origin(file), &(struct journal){0});
    for (uint32_t i = 0; i < UPDATES; i++) {
        struct changeset changes = {0};
        struct change *change =
            changeset_open(&changes, NULL, wire_name("a.example"), (uint16_t)(65280 + i), 0);
        change_add(change, (struct rdata){(const uint8_t *)"data", 4});
        changeset_label(&changes, change, (struct set_label){"key", LABEL_UPDATE}, 1);
        ck_assert(journal_append(&journal, &changes, file, 100 + i));
        written.ends[i + 1] = journal.file_size;
        changeset_free(&changes);
    }
    written.content = file_content(journal.path);
    journal_close(&journal);
    return written;
}

static size_t replay(const struct written *written, size_t size, struct journal_damage *damage)
{
    struct journal journal = {.origin = "\7example"};
    *damage = journal_replay(&journal,
                             &(struct cursor){written->content.data, size, written->ends[0], NULL});
    size_t count = changeset_count(&journal.live);
    journal_close(&journal);
    return count;
}

TEST(a_set_that_was_stored_out_of_order_is_sorted)
{
    static const uint8_t stored[] = {0, 1, 'b', 0, 1, 'a', 0, 1, 'b'};
    static const uint8_t sorted[] = {0, 1, 'a', 0, 1, 'b'};
    struct zone *file = zone_from("records: {}");
    struct journal journal;
    struct journal reread = {.origin = "\7example"};
    struct changeset changes = {0};
    journal_open(&journal, ".", zone_origin(file), &(struct journal){0});
    struct change *change = changeset_open(&changes, NULL, wire_name("a.example"), 65280, 0);
    buffer_add(&change->data, stored, sizeof stored);
    changeset_label(&changes, change, (struct set_label){"key", LABEL_UPDATE}, 1);
    ck_assert(journal_append(&journal, &changes, file, 100));
    struct buffer content = file_content(journal.path);
    journal_replay(&reread,
                   &(struct cursor){content.data, content.size, sizeof "hearth journal 1", NULL});
    change = changeset_open(&reread.live, NULL, wire_name("a.example"), 65280, 0);
    ck_assert_uint_eq(change->data.size, sizeof sorted);
    ck_assert_mem_eq(change->data.data, sorted, sizeof sorted);
    changeset_free(&changes);
    journal_close(&journal);
    journal_close(&reread);
}

TEST(any_flipped_bit_is_noticed_and_costs_at_most_its_own_update)
{
    struct written written = write_updates();
    for (size_t frame = 0; frame < UPDATES; frame++) {
        for (size_t bit = written.ends[frame] * 8; bit < written.ends[frame + 1] * 8; bit++) {
            struct journal_damage damage;
            bool is_in_head = bit / 8 < written.ends[frame] + 8;
            written.content.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
            size_t left = replay(&written, written.content.size, &damage);
            written.content.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
            ck_assert_msg(left == UPDATES - (size_t)!is_in_head && damage.repaired == is_in_head &&
                              damage.lost == !is_in_head && !damage.torn_bytes &&
                              damage.offset == written.ends[frame],
                          "bit %zu", bit);
        }
    }
    buffer_free(&written.content);
}

TEST(a_cut_anywhere_is_a_torn_end)
{
    struct written written = write_updates();
    for (size_t frame = 0; frame < UPDATES; frame++) {
        for (size_t size = written.ends[frame]; size < written.ends[frame + 1]; size++) {
            struct journal_damage damage;
            ck_assert_uint_eq(replay(&written, size, &damage), frame);
            ck_assert_msg(damage.torn_bytes == size - written.ends[frame] && !damage.lost &&
                              !damage.repaired,
                          "size %zu", size);
        }
    }
    buffer_free(&written.content);
}

TEST(a_wiped_stretch_costs_only_the_updates_in_it)
{
    struct written written = write_updates();
    for (int filler = 0; filler <= 0xff; filler += 0xff) {
        struct journal_damage damage;
        memset(written.content.data + written.ends[1], filler,
               written.ends[2] - written.ends[1] + 3);
        memset(written.content.data + written.ends[2] + 9, filler, 3);
        ck_assert_uint_eq(replay(&written, written.content.size, &damage), UPDATES - 2);
        ck_assert(damage.lost && !damage.torn_bytes);
    }
    buffer_free(&written.content);
}

TEST(a_digest_fits_its_records_with_any_ttl_and_no_others)
{
    uint8_t data[40] = {0};
    for (size_t size = 1; size <= sizeof data; size++) {
        struct rrset set = {data, 60, (uint16_t)size, TYPE_TXT};
        uint64_t digest = rrset_digest(wire_name("a"), set);
        set.ttl = TTL_MAX;
        ck_assert(rrset_digest_fits(wire_name("a"), set, digest));
        ck_assert(!rrset_digest_fits(wire_name("b"), set, digest));
        data[size / 2]++;
        ck_assert(!rrset_digest_fits(wire_name("a"), set, digest));
    }
}
