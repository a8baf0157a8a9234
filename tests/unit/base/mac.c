#include "base/mac.h"

#include "../support/unit.h"

static const struct exchange_row forms[] = {
    {"02:00:00:00:00:0A", "02:00:00:00:00:0a"},
    {"02-00-00-00-00-0a", "02:00:00:00:00:0a"},
    {"0200.0000.000a", "02:00:00:00:00:0a"},
    {"02:00:00:00:00", "refused"},
    {"02:00:00:00:00:0a:0b", "refused"},
    {"02:00:00:00:00:0g", "refused"},
    {"fd00::1", "refused"},
    {"", "refused"},
};

TABLE_TEST(each_usual_spelling_is_read, forms)
{
    struct mac mac;
    assert_text(mac_parse(text_of(row->question), &mac) ? mac_text(mac).text : "refused",
                row->answer);
}
