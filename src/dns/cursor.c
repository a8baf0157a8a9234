#include "dns/cursor.h"

#include <string.h>

#include "base/macros.h"
#include "dns/protocol.h"

static const char name_too_long[] = "a name is longer than 255 bytes";

const uint8_t *cursor_plain_name(struct cursor *cursor)
{
    size_t start = cursor->at;
    for (uint8_t size; (size = cursor_u8(cursor));) {
        if (size > LABEL_SIZE)
            cursor_fail(cursor, "a compression pointer or unknown label where none is allowed");
        else if (cursor->at + size - start >= NAME_SIZE)
            cursor_fail(cursor, name_too_long);
        cursor_take(cursor, size);
    }
    return cursor->fault ? NULL : cursor->data + start;
}

/* Each pointer has to lead further back than the last, which rules out loops. */
static void follow_pointer(struct cursor *walk, size_t *earliest)
{
    size_t pointer_at = walk->at;
    size_t target = cursor_u16(walk) & 0x3fff;
    if (walk->fault)
        return;
    walk->at = pointer_at;
    if (target > pointer_at)
        cursor_fail(walk, "a compression pointer leads forward");
    else if (target >= *earliest)
        cursor_fail(walk, "a compression pointer makes a loop");
    else if (target < HEADER_SIZE)
        cursor_fail(walk, "a compression pointer leads into the header");
    else
        walk->at = *earliest = target;
}

/* Follows pointers, and names any fault. */
static size_t gather_labels(struct cursor *cursor, uint8_t out[NAME_SIZE])
{
    struct cursor walk = *cursor;
    size_t earliest = walk.at;
    size_t resume = 0;
    size_t length = 0;
    size_t pointers = 0;
    while (cursor_left(&walk)) {
        size_t size = walk.data[walk.at];
        const uint8_t *label = NULL;
        if (size >= 0xc0) {
            if (!pointers++)
                resume = walk.at + 2;
            if (pointers > NAME_MAX_LABELS)
                cursor_fail(&walk, "a name has more compression pointers than it can have labels");
            follow_pointer(&walk, &earliest);
        } else if (size > LABEL_SIZE) {
            cursor_fail(&walk, "a label of an unknown kind");
        } else if (length + size + 1 > NAME_SIZE) {
            cursor_fail(&walk, name_too_long);
        } else if ((label = cursor_take(&walk, size + 1))) {
            memcpy(out + length, label, size + 1);
            length += size + 1;
            if (!size) {
                cursor->at = pointers ? resume : walk.at;
                return length;
            }
        }
    }
    cursor_fail(&walk, "the data ends inside a name");
    *cursor = walk;
    out[0] = 0;
    return 0;
}

size_t cursor_name(struct cursor *cursor, uint8_t out[NAME_SIZE])
{
    /* Most names are in one piece, and need only one copy. Finding them with cursor_plain_name
     * makes a zone's answer a tenth slower. */
    const uint8_t *data = cursor->data;
    size_t start = cursor->at;
    size_t end = start + MIN_OF(cursor_left(cursor), (size_t)NAME_SIZE);
    for (size_t at = start; at < end && data[at] <= LABEL_SIZE; at += data[at] + 1U) {
        if (!data[at]) {
            cursor->at = at + 1;
            memcpy(out, data + start, at + 1 - start);
            return at + 1 - start;
        }
    }
    return gather_labels(cursor, out);
}
