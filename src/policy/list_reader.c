#include "policy/list_reader.h"

#include "base/hash.h"
#include "presentation/idn.h"

struct name_rule name_rule_for(const uint8_t *name, size_t length)
{
    uint64_t hash = hash_more(0, name, length);
    return (struct name_rule){.hash = {(uint32_t)hash, (uint32_t)(hash >> 32)}};
}

uint64_t name_rule_identity(const struct name_rule *rule)
{
    return ((uint64_t)rule->hash[1] << 32 | rule->hash[0]) ^ rule->flags;
}

/* Returns the name's length, or 0. No address is a name. */
static size_t to_wire(struct text text, uint8_t name[NAME_SIZE])
{
    size_t label = 0;
    bool is_number = true;
    text.length -= text.length && text.data[text.length - 1] == '.';
    if (text.length + 2 > NAME_SIZE)
        return 0;
    for (size_t i = 0; i <= text.length; i++) {
        uint8_t c = i < text.length ? ascii_lower((uint8_t)text.data[i]) : '.';
        if (c == '.' && i > label && i - label <= LABEL_SIZE) {
            name[label] = (uint8_t)(i - label);
            label = i + 1;
        } else if ((c >= 'a' && c <= 'z') || c == '-' || c == '_') {
            is_number = false;
        } else if (!is_digit((char)c)) {
            return 0;
        }
        name[i + 1] = c;
    }
    name[text.length + 1] = 0;
    return is_number ? 0 : text.length + 2;
}

bool list_name_rule(struct text text, unsigned flags, struct name_rule *rule)
{
    uint8_t name[NAME_SIZE];
    struct name_text ascii;
    struct problem ignored;
    size_t length = to_wire(text, name);
    if (!length && idn_to_ascii(&text, &ascii, &ignored))
        length = to_wire(text, name);
    if (!length)
        return false;
    *rule = name_rule_for(name, length);
    rule->flags = flags & 63;
    return true;
}

bool list_add_name(struct list_reader *reader, struct text text, unsigned flags)
{
    struct name_rule rule;
    if (!list_name_rule(text, flags, &rule))
        return false;
    rule.line = MIN_OF(reader->line, (uint32_t)RULE_LINE_MAX) & RULE_LINE_MAX;
    buffer_add(&reader->names, &rule, sizeof rule);
    return true;
}

bool list_address_is_nowhere(struct text text)
{
    return text_is(text, "0.0.0.0") || text_is(text, "127.0.0.1") || text_is(text, "0") ||
           text_is(text, "::") || text_is(text, "::1") || text_is(text, "::0");
}
