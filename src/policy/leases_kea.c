/* The CSV files of Kea's memfile backend. */
#include "policy/lease_formats.h"

enum column {
    COLUMN_LIFETIME,
    COLUMN_EXPIRE,
    COLUMN_HOSTNAME,
    COLUMN_STATE,
    COLUMN_TYPE,
    COLUMN_MAC,
    COLUMNS
};
enum { MAX_FIELDS = 32, PREFIX_LEASE = 2 };

static size_t split_at_commas(struct text line, struct text fields[MAX_FIELDS])
{
    size_t count = 0;
    for (; count < MAX_FIELDS; line = text_from(line, text_find(line, ',') + 1)) {
        fields[count++] = text_trim(text_before(line, text_find(line, ',')));
        if (!text_has(line, ','))
            break;
    }
    return count;
}

/* `columns` has the place of each in the heading; 0: absent. */
static bool read_row(struct lease_reader *reader, const size_t *columns, const struct text *fields,
                     size_t count)
{
    struct text values[COLUMNS];
    for (size_t i = 0; i < COLUMNS; i++)
        values[i] = columns[i] && columns[i] < count ? fields[columns[i]] : text_of("0");
    struct lease lease = {
        .expires = lease_read_time(values[COLUMN_EXPIRE]), .line = reader->line, .is_device = true};
    if (!lease_read_address(fields[0], &lease.address) || !columns[COLUMN_HOSTNAME] ||
        count <= columns[COLUMN_HOSTNAME] ||
        !text_to_number(values[COLUMN_EXPIRE], UINT64_MAX, &(uint64_t){0}))
        return false;
    if (lease_address_is_of_use(&lease.address) && lease_read_time(values[COLUMN_LIFETIME]) &&
        !lease_read_time(values[COLUMN_STATE]) &&
        lease_read_time(values[COLUMN_TYPE]) != PREFIX_LEASE) {
        lease_read_name(reader, values[COLUMN_HOSTNAME], &lease);
        mac_parse(values[COLUMN_MAC], &lease.mac);
    }
    lease_replace(reader, &lease);
    return true;
}

void leases_read_kea(struct lease_reader *reader, struct text text)
{
    static const char *const headings[] = {"valid_lifetime", "expire",     "hostname",
                                           "state",          "lease_type", "hwaddr"};
    size_t columns[COLUMNS] = {0};
    for (struct text line; lease_next_line(reader, &text, &line);) {
        struct text fields[MAX_FIELDS];
        size_t count = split_at_commas(line, fields);
        bool is_heading = text_is(fields[0], "address");
        if (!is_heading && line.data[0] != '#' && !read_row(reader, columns, fields, count))
            lease_note_unknown(reader);
        for (size_t i = 1; is_heading && i < count; i++)
            for (size_t column = 0; column < COLUMNS; column++)
                if (text_is(fields[i], headings[column]))
                    columns[column] = i;
    }
}
