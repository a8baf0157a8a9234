#include "policy/lease_reader.h"

#include "base/hash.h"
#include "base/limits.h"
#include "presentation/name_text.h"

/* A leading `_` marks a service, such as _acme-challenge, which no device may claim. */
static bool is_host_label(const uint8_t *label, bool is_device)
{
    for (size_t i = 1; i <= label[0]; i++)
        if ((label[i] < 'a' || label[i] > 'z') && !is_digit((char)label[i]) &&
            (label[i] != '-' || i == 1 || i == label[0]) &&
            (label[i] != '_' || (i == 1 && is_device)))
            return false;
    return true;
}

/* A device called wpad would become every browser's proxy (CERT VU#598349). */
static bool is_reserved(const uint8_t *label)
{
    struct text text = {(const char *)label + 1, label[0]};
    return text_is(text, "wpad") || text_is(text, "isatap");
}

/* These stand for no name, or are in every hosts file. */
static bool means_nothing(struct text text)
{
    return !text.length || text_is(text, "*") || text_is(text, "-") || text_is(text, "localhost") ||
           text_starts_with(text, "ip6-") || text_is(text, "broadcasthost");
}

static bool skip(const struct lease_reader *reader, uint32_t *first, struct lease *lease)
{
    lease->name[0] = 0;
    if (first && !*first)
        *first = reader->line;
    return false;
}

/* A device gets one label, whatever domain it asks for. */
bool lease_read_name(struct lease_reader *reader, struct text text, struct lease *lease)
{
    uint8_t written[NAME_SIZE];
    struct problem ignored;
    struct text first = text_before(text, text_find(text, '.'));
    if (means_nothing(first))
        return skip(reader, NULL, lease);
    if (text_has(text, '\\') ||
        !name_parse(lease->is_device ? first : text, NAME_ROOT, written, &ignored) || !*written)
        return skip(reader, &reader->report.bad_name, lease);
    name_copy_lower(written, written);
    if (name_labels(written) > 1 && !name_is_within(written, reader->zone))
        return skip(reader, &reader->report.outside, lease);
    bool is_whole = !lease->is_device && *reader->zone && name_is_within(written, reader->zone);
    if (!name_join(lease->name, written, name_length(written) - 1,
                   is_whole ? NAME_ROOT : reader->zone))
        return skip(reader, &reader->report.bad_name, lease);
    for (const uint8_t *label = lease->name; name_is_below(label, reader->zone);
         label = name_parent(label))
        if (!is_host_label(label, lease->is_device) || is_reserved(label))
            return skip(reader, &reader->report.bad_name, lease);
    return true;
}

bool lease_read_address(struct text text, struct address *address)
{
    uint8_t bytes[16];
    bool is_v4 = ipv4_parse(text, bytes);
    if (!is_v4 && !ipv6_parse(text_before(text, text_find(text, '%')), bytes))
        return false;
    *address = address_of(bytes, is_v4 ? 4 : 16, 0);
    return true;
}

bool lease_address_is_of_use(const struct address *address)
{
    return !address_is_loopback(address) && !address_is_wildcard(address);
}

uint32_t lease_read_time(struct text text)
{
    uint64_t time;
    return text_to_number(text, UINT64_MAX, &time) ? (uint32_t)MIN_OF(time, UINT32_MAX) : 1;
}

void lease_replace(struct lease_reader *reader, const struct lease *lease)
{
    struct index_search search =
        index_search(reader->by_address, hash_quick(&lease->address, sizeof lease->address));
    while (index_next(reader->by_address, &search)) {
        struct lease *earlier = BUFFER_ITEMS(reader->leases, struct lease) + search.value;
        if (address_equal(&earlier->address, &lease->address)) {
            *earlier = *lease;
            return;
        }
    }
    uint32_t number = (uint32_t)BUFFER_COUNT(reader->leases, struct lease);
    buffer_add(reader->leases, lease, sizeof *lease);
    if (!reader->leases->failed)
        reader->leases->failed = !index_add(reader->by_address, search.hash, number);
}

bool lease_next_line(struct lease_reader *reader, struct text *rest, struct text *line)
{
    while (rest->length && BUFFER_COUNT(reader->leases, struct lease) <= LIMIT_LEASES) {
        reader->line++;
        if ((*line = text_trim(text_take_line(rest))).length)
            return true;
    }
    return false;
}

void lease_note_unknown(struct lease_reader *reader)
{
    reader->report.unknown = reader->report.unknown ? reader->report.unknown : reader->line;
}
