/* Prints messages for people and scripts, into the caller's buffer and on any thread. A damaged
 * message is shown as far as it was read. */
#pragma once

#include "dns/message.h"

/* In dig's layout. */
void show_message(struct buffer *out, const struct message *message);
/* The data of the answers alone. */
void show_answers(struct buffer *out, const struct message *message);
/* One line of a section. */
void show_record(struct buffer *out, const struct record *record);
void show_edns_option(struct buffer *out, uint16_t code, struct rdata value);
/* With the member names of RFC 8427. */
void show_json(struct buffer *out, const struct message *message, const uint8_t *wire, size_t size);
/* Field by field, with offsets and bytes. */
void show_layout(struct buffer *out, const uint8_t *wire, size_t size);

struct header_flag {
    uint16_t bit;
    const char *name, *meaning;
};

/* From the highest bit down; it ends with an empty row. */
extern const struct header_flag header_flags[];
