#include "dns/reverse_name.h"

#include <stdio.h>
#include <string.h>

static const char v4_tree[] = "\7in-addr\4arpa";
static const char v6_tree[] = "\3ip6\4arpa";
static const char nibbles[16] = "0123456789abcdef";

static bool read_part(const uint8_t *label, bool is_v4, uint64_t *part)
{
    if (is_v4)
        return (label[0] == 1 || label[1] != '0') &&
               text_to_number((struct text){(const char *)label + 1, label[0]}, UINT8_MAX, part);
    const char *digit = label[0] == 1 ? memchr(nibbles, label[1], sizeof nibbles) : NULL;
    *part = digit ? (uint64_t)(digit - nibbles) : 0;
    return digit;
}

bool reverse_name_to_prefix(const uint8_t *name, struct prefix *prefix)
{
    /* Nearly every other name is turned away here. */
    if (!*name || name[0] > 3)
        return false;
    const uint8_t *tree = name_suffix(name, 2);
    bool is_v4 = name_equal(tree, (const uint8_t *)v4_tree);
    if (!is_v4 && !name_equal(tree, (const uint8_t *)v6_tree))
        return false;
    size_t parts = name_labels(name) - 2;
    if (parts > (is_v4 ? 4 : 32))
        return false;
    *prefix =
        (struct prefix){.address.size = is_v4 ? 4 : 16, .bits = (uint8_t)(parts * (is_v4 ? 8 : 4))};
    for (uint64_t part; parts--; name = name_parent(name)) {
        if (!read_part(name, is_v4, &part))
            return false;
        prefix->address.bytes[is_v4 ? parts : parts / 2] |=
            (uint8_t)(is_v4 || parts % 2 ? part : part << 4);
    }
    return true;
}

bool name_is_reverse(const uint8_t *name)
{
    return name_is_within(name, (const uint8_t *)v4_tree) ||
           name_is_within(name, (const uint8_t *)v6_tree);
}

void reverse_name_of(const struct address *address, uint8_t name[NAME_SIZE])
{
    for (size_t i = address->size; i--;) {
        uint8_t byte = address->bytes[i];
        if (address->size == 4) {
            name[0] = (uint8_t)snprintf((char *)name + 1, 4, "%u", byte);
            name += name[0] + 1;
        } else {
            memcpy(name, (char[]){1, nibbles[byte & 15], 1, nibbles[byte >> 4]}, 4);
            name += 4;
        }
    }
    name_copy(name, (const uint8_t *)(address->size == 4 ? v4_tree : v6_tree));
}
