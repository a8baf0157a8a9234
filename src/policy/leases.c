#include "policy/leases.h"

#include "base/hash.h"
#include "base/limits.h"
#include "presentation/name_text.h"

enum column { COLUMN_LIFETIME, COLUMN_EXPIRE, COLUMN_HOSTNAME, COLUMN_STATE, COLUMN_TYPE, COLUMNS };
enum { MAX_FIELDS = 32, KEA_PREFIX_LEASE = 2 };

struct reading {
    const uint8_t *zone;
    struct buffer *leases;
    struct index *by_address;
    uint32_t line;
    size_t columns[COLUMNS]; /* of Kea's, from its heading; 0: absent */
};

static bool is_host_label(const uint8_t *label)
{
    for (size_t i = 1; i <= label[0]; i++)
        if ((label[i] < 'a' || label[i] > 'z') && !is_digit((char)label[i]) &&
            (label[i] != '-' || i == 1 || i == label[0]))
            return false;
    return true;
}

/* A device called wpad would become every browser's proxy (CERT VU#598349). */
static bool is_reserved(const uint8_t *label)
{
    struct text text = {(const char *)label + 1, label[0]};
    return text_is(text, "wpad") || text_is(text, "isatap") || text_is(text, "localhost") ||
           text_starts_with(text, "ip6-") || text_is(text, "broadcasthost");
}

/* A device gets one label, whatever domain it asks for. */
static bool read_name(const struct reading *reading, struct text text, bool is_device,
                      uint8_t out[NAME_SIZE])
{
    uint8_t written[NAME_SIZE];
    struct problem ignored;
    if (text_has(text, '\\') ||
        !name_parse(is_device ? text_before(text, text_find(text, '.')) : text, NAME_ROOT, written,
                    &ignored) ||
        !*written)
        return false;
    name_copy_lower(written, written);
    if (name_labels(written) == 1
            ? !name_join(out, written, written[0] + 1U, reading->zone)
            : !name_is_below(written, reading->zone) || !name_copy(out, written))
        return false;
    for (const uint8_t *label = out; name_is_below(label, reading->zone);
         label = name_parent(label))
        if (!is_host_label(label) || is_reserved(label))
            return false;
    return true;
}

static bool read_address(struct text text, struct address *address)
{
    uint8_t bytes[16];
    bool is_v4 = ipv4_parse(text, bytes);
    if (!is_v4 && !ipv6_parse(text_before(text, text_find(text, '%')), bytes))
        return false;
    *address = address_of(bytes, is_v4 ? 4 : 16, 0);
    return true;
}

/* Loopback would lead each client to itself. */
static bool is_of_use(const struct address *address)
{
    return !address_is_loopback(address) && !address_is_wildcard(address);
}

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

static uint32_t read_time(struct text text)
{
    uint64_t time;
    return text_to_number(text, UINT64_MAX, &time) ? (uint32_t)MIN_OF(time, UINT32_MAX) : 1;
}

static bool read_kea_row(struct reading *reading, const struct text *fields, size_t count)
{
    struct text values[COLUMNS];
    for (size_t i = 0; i < COLUMNS; i++)
        values[i] = reading->columns[i] && reading->columns[i] < count ? fields[reading->columns[i]]
                                                                       : text_of("0");
    struct lease lease = {
        .expires = read_time(values[COLUMN_EXPIRE]), .line = reading->line, .is_device = true};
    if (!read_address(fields[0], &lease.address) || !reading->columns[COLUMN_HOSTNAME] ||
        count <= reading->columns[COLUMN_HOSTNAME] ||
        !text_to_number(values[COLUMN_EXPIRE], UINT64_MAX, &(uint64_t){0}))
        return false;
    if (!is_of_use(&lease.address) || !read_time(values[COLUMN_LIFETIME]) ||
        read_time(values[COLUMN_STATE]) || read_time(values[COLUMN_TYPE]) == KEA_PREFIX_LEASE ||
        !read_name(reading, values[COLUMN_HOSTNAME], true, lease.name))
        lease.name[0] = 0;
    struct index_search search =
        index_search(reading->by_address, hash_quick(&lease.address, sizeof lease.address));
    while (index_next(reading->by_address, &search)) {
        struct lease *earlier = BUFFER_ITEMS(reading->leases, struct lease) + search.value;
        if (address_equal(&earlier->address, &lease.address)) {
            *earlier = lease;
            return true;
        }
    }
    uint32_t number = (uint32_t)BUFFER_COUNT(reading->leases, struct lease);
    buffer_add(reading->leases, &lease, sizeof lease);
    if (!reading->leases->failed)
        reading->leases->failed = !index_add(reading->by_address, search.hash, number);
    return true;
}

static bool read_kea_line(struct reading *reading, struct text line)
{
    static const char *const headings[] = {"valid_lifetime", "expire", "hostname", "state",
                                           "lease_type"};
    struct text fields[MAX_FIELDS];
    size_t count = split_at_commas(line, fields);
    if (!text_is(fields[0], "address"))
        return read_kea_row(reading, fields, count);
    for (size_t i = 1; i < count; i++)
        for (size_t column = 0; column < COLUMNS; column++)
            if (text_is(fields[i], headings[column]))
                reading->columns[column] = i;
    return true;
}

static bool read_words(struct reading *reading, struct text line)
{
    struct text rest = text_trim(text_before(line, text_find(line, '#')));
    struct text first = text_take_word(&rest);
    struct lease lease = {.line = reading->line};
    if (read_address(first, &lease.address)) {
        while (rest.length && is_of_use(&lease.address) &&
               BUFFER_COUNT(reading->leases, struct lease) <= LIMIT_LEASES)
            if (read_name(reading, text_take_word(&rest), false, lease.name))
                buffer_add(reading->leases, &lease, sizeof lease);
        return true;
    }
    /* dnsmasq: expiry, MAC address or IAID, address, name, client's ID. */
    text_take_word(&rest);
    if (!read_address(text_take_word(&rest), &lease.address))
        return text_is(first, "duid") || text_is(first, "vendorclass") ||
               text_is(first, "agent-info");
    lease.expires = read_time(first);
    lease.is_device = true;
    if (is_of_use(&lease.address) && read_name(reading, text_take_word(&rest), true, lease.name) &&
        rest.length)
        buffer_add(reading->leases, &lease, sizeof lease);
    return true;
}

uint32_t leases_parse(struct text text, const uint8_t *zone, struct buffer *leases,
                      struct index *by_address)
{
    struct reading reading = {.zone = zone, .leases = leases, .by_address = by_address};
    bool is_kea = text_starts_with(text_trim(text), "address,");
    uint32_t first_unknown = 0;
    while (text.length && BUFFER_COUNT(leases, struct lease) <= LIMIT_LEASES) {
        struct text line = text_trim(text_take_line(&text));
        reading.line++;
        if (line.length && line.data[0] != '#' &&
            !(is_kea ? read_kea_line : read_words)(&reading, line) && !first_unknown)
            first_unknown = reading.line;
    }
    return first_unknown;
}
