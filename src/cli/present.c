#include "cli/present.h"

#include "cli/command.h"
#include "presentation/show.h"

bool present_message(enum style style, const uint8_t *wire, size_t size)
{
    struct message message;
    struct buffer out = {0};
    if (message_parse(&message, wire, size) && message.fault_at < size)
        message.fault = "there are bytes after the last record";
    if (style == STYLE_LAYOUT) {
        show_layout(&out, wire, size);
        buffer_add_u8(&out, '\n');
    }
    if (style == STYLE_SHORT)
        show_answers(&out, &message);
    else if (style == STYLE_JSON)
        show_json(&out, &message, wire, size);
    else
        show_message(&out, &message);
    bool printed = print_result(&out);
    if (message.fault)
        command_fail("the message is damaged at offset %zu: %s", message.fault_at, message.fault);
    message_free(&message);
    return printed && !message.fault;
}
