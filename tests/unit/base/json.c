#include "base/json.h"

#include "../support/unit.h"

TEST(any_bytes_become_valid_json)
{
    struct buffer out = {0};
    struct json json = {.out = &out};
    json_open(&json, NULL, '[');
    json_string(&json, NULL, "\"\\\033\xc3\xa9\xff");
    json_string(&json, NULL, NULL);
    json_bool(&json, NULL, true);
    json_close(&json, ']');
    assert_text(take_text(&out), "[\"\\\"\\\\\\u001b\xc3\xa9\\ufffd\", null, true]");
}
