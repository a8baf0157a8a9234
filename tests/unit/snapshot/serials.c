#include "snapshot/serials.h"

#include <time.h>

#include "../support/unit.h"
#include "os/file.h"

TEST(no_flipped_bit_lowers_a_serial)
{
    struct arena arena = {0};
    struct serials serials = {0};
    struct zone *zone = zone_from("records: {}");
    const char *state = ".";
    const char *path = path_join(&arena, state, "serials");
    serials_raise(&serials, zone_origin(zone), (uint32_t)time(NULL) + 1000000);
    uint32_t before = serials_choose(&serials, zone, false).serial;
    serials_write(&serials, state);
    serials_free(&serials);
    struct buffer content = file_content(path);
    for (size_t bit = 0; bit < content.size * 8; bit++) {
        content.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        put_file(path, content.data, content.size);
        content.data[bit / 8] ^= (uint8_t)(1 << bit % 8);
        serials = (struct serials){0};
        serials_read(&serials, state);
        ck_assert_msg(!serial_is_after(before, serials_choose(&serials, zone, false).serial),
                      "bit %zu", bit);
        serials_free(&serials);
    }
    buffer_free(&content);
    arena_free(&arena);
}
