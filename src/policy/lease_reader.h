/* A hosts file or lease file while it is read: what the readers of all formats share. It borrows
 * the caller's array, on the caller's thread. For use inside policy/. */
#pragma once

#include "policy/leases.h"

struct lease_reader {
    const uint8_t *zone;
    struct buffer *leases;
    struct index *by_address;
    uint32_t line;
    struct lease_report report;
};

/* Fills the lease's name; false, with a note in the report, if it is to be skipped. */
bool lease_read_name(struct lease_reader *reader, struct text text, struct lease *lease);
bool lease_read_address(struct text text, struct address *address);
/* False for loopback, which would lead each client to itself. */
bool lease_address_is_of_use(const struct address *address);
/* A number of seconds; for anything else, a time that is long past. */
uint32_t lease_read_time(struct text text);
/* Adds a lease in place of any earlier one for its address. */
void lease_replace(struct lease_reader *reader, const struct lease *lease);
/* False at the end, or past the limit. */
bool lease_next_line(struct lease_reader *reader, struct text *rest, struct text *line);
void lease_note_unknown(struct lease_reader *reader);
