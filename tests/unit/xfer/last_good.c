#include "xfer/last_good.h"

#include "../support/unit.h"
#include "state/frames.h"
#include "xfer/copy.h"

static const char file_of_zone[] =
    "overlay: types\nreverse: all\nrecords:\n  a.b: [10.0.0.1, 10.0.0.2]\n";

static struct zone *parse_last_good(struct cursor file)
{
    struct last_good copy = {0};
    struct problem problem;
    struct arena arena = {0};
    struct frames_input input = frames_input_of(file);
    last_good_parse(&input, 0, &arena, &copy, &problem);
    arena_free(&arena);
    return copy.zone;
}

static struct zone *parse_secondary(struct cursor file)
{
    struct problem problem;
    return copy_parse(&file, wire_name("example"), &problem);
}

static void check_damage_is_noticed(const char *path, const struct zone *zone,
                                    struct zone *(*parse)(struct cursor file))
{
    struct buffer content = file_content(path);
    struct zone *whole = parse(cursor_over(content.data, content.size));
    ck_assert(whole && whole->digest == zone->digest);
    for (size_t bit = 0; bit < content.size * 8; bit++) {
        ck_assert_msg(!parse(cursor_over(content.data, bit / 8)), "cut at %zu", bit / 8);
        content.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        ck_assert_msg(!parse(cursor_over(content.data, content.size)), "bit %zu", bit);
        content.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
    zone_release(whole);
    buffer_free(&content);
}

TEST(no_damaged_copy_of_a_zone_is_served)
{
    struct arena arena = {0};
    struct zone *zone = zone_from(file_of_zone);
    const char *state = ".";
    const char *path = last_good_path(&arena, state, zone_origin(zone), "");
    ck_assert(last_good_write(
        path, &(struct last_good){zone, "", "/zones", "/example.yaml", false, 1, 2, 3}));
    check_damage_is_noticed(path, zone, parse_last_good);
    copy_save(state, zone);
    check_damage_is_noticed(frames_path(&arena, state, zone_origin(zone), "secondary"), zone,
                            parse_secondary);
    arena_free(&arena);
}

TEST(version_1_of_a_last_good_copy_is_read)
{
    struct last_good copy;
    struct problem problem;
    struct cursor file = hex_bytes(
        "686561727468206c6173742d676f6f6420310a0000003c82577493076578616d706c650002020100002f"
        "7372762f7a6f6e6573002f6578616d706c652e79616d6c0000017a6f6e65732f6578616d706c652e7961"
        "6d6c00000000970b073ec301610162076578616d706c6500000100000e10000c00040a00000100040a00"
        "0002000000040000076578616d706c6500000200000e10000d000b096c6f63616c686f73740000000000"
        "0000076578616d706c6500000600000e1000350033096c6f63616c686f7374000a686f73746d61737465"
        "72076578616d706c65006b2c3e3d00000e1000000258001275000000003c000000000000000000007377"
        "00d7");
    struct zone *zone = zone_from(file_of_zone);
    struct arena arena = {0};
    struct frames_input input = frames_input_of(file);
    ck_assert(last_good_parse(&input, 0, &arena, &copy, &problem));
    ck_assert(copy.zone->digest == zone->digest && copy.zone->options.overlay == OVERLAY_TYPES &&
              copy.zone->options.reverse == REVERSE_ALL && copy.zone->options.generated_serial);
    ck_assert_uint_eq(node_written_set(zone_find(copy.zone, wire_name("a.b.example")))->line, 4);
    ck_assert_str_eq(copy.in_folder, "/example.yaml");
    zone_release(copy.zone);
    arena_free(&arena);
}

static const struct {
    const char *owner;
    bool is_of_same_zone, is_read;
} second_soas[] = {{"example", true, true}, {"example", false, false}, {"a.example", true, false}};

TABLE_TEST(a_copy_has_one_soa_record_at_its_apex, second_soas)
{
    struct zone *zone = zone_from(file_of_zone);
    struct zone *other = zone_from(file_of_zone);
    struct buffer file = {0};
    zone_set_serial(other, zone_serial(zone) + !row->is_of_same_zone);
    frames_add_heading(&file, "secondary");
    size_t start = frames_begin(&file);
    frames_add_set(&file, wire_name("example"), zone->soa);
    frames_add_set(&file, wire_name(row->owner), other->soa);
    frames_end(&file, start);
    struct zone *copy = parse_secondary(cursor_over(file.data, file.size));
    ck_assert((copy != NULL) == row->is_read);
    zone_release(copy);
    buffer_free(&file);
}
