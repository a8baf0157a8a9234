#include "policy/leases.h"

#include "base/limits.h"
#include "policy/lease_formats.h"
#include "presentation/name_text.h"

/* Without a clock, dnsmasq writes a lease's length, which is at least two minutes, and removes the
 * line when it is over. No time that is meant lies in these first ten years of 1970. */
enum { SHORTEST_LEASE = 120, LONGEST_LEASE = 10 * 365 * 86400 };

/* Expiry, MAC address or IAID, address, name, client's ID. */
static bool read_dnsmasq(struct lease_reader *reader, struct text first, struct text rest)
{
    struct lease lease = {
        .expires = lease_read_time(first), .line = reader->line, .is_device = true};
    mac_parse(text_take_word(&rest), &lease.mac);
    if (!lease_read_address(text_take_word(&rest), &lease.address))
        return text_is(first, "duid") || text_is(first, "vendorclass") ||
               text_is(first, "agent-info");
    if (lease.expires >= SHORTEST_LEASE && lease.expires <= LONGEST_LEASE)
        lease.expires = 0;
    struct text name = text_take_word(&rest);
    if (lease_address_is_of_use(&lease.address) && rest.length &&
        (lease_read_name(reader, name, &lease) || mac_is_set(lease.mac)))
        buffer_add(reader->leases, &lease, sizeof lease);
    return true;
}

static bool read_words(struct lease_reader *reader, struct text line)
{
    struct text rest = text_trim(text_before(line, text_find(line, '#')));
    struct text first = text_take_word(&rest);
    struct lease lease = {.line = reader->line};
    if (!lease_read_address(first, &lease.address))
        return read_dnsmasq(reader, first, rest);
    uint32_t outside = reader->report.outside;
    bool has_short_form = false; /* as in `nas.lan nas`, where nothing is lost */
    struct text label = text_before(rest, text_find(rest, '.'));
    for (size_t count = 0; rest.length && lease_address_is_of_use(&lease.address) &&
                           BUFFER_COUNT(reader->leases, struct lease) <= LIMIT_LEASES;
         count++) {
        struct text name = text_take_word(&rest);
        has_short_form = count == 1 && name.length == label.length &&
                         !memcmp(name.data, label.data, name.length);
        if (lease_read_name(reader, name, &lease))
            buffer_add(reader->leases, &lease, sizeof lease);
    }
    if (has_short_form)
        reader->report.outside = outside;
    return true;
}

/* odhcpd: # interface, DUID, IAID or ipv4, name, expiry, number, prefix length, addresses. */
enum { ODHCPD_DUID = 2, ODHCPD_NAME = 4, ODHCPD_EXPIRY, ODHCPD_LENGTH = 7, ODHCPD_WORDS };

static bool take_odhcpd_words(struct text *line, struct text words[ODHCPD_WORDS])
{
    for (size_t i = 0; i < ODHCPD_WORDS; i++)
        words[i] = text_take_word(line);
    return text_is(words[0], "#") && words[ODHCPD_DUID].length >= 12 &&
           text_to_number(words[ODHCPD_LENGTH], 128, &(uint64_t){0}) &&
           (text_is(words[ODHCPD_EXPIRY], "-1") ||
            text_to_number(words[ODHCPD_EXPIRY], UINT64_MAX, &(uint64_t){0}));
}

/* The file repeats each lease as a hosts line, which has no expiry and would count as trusted. */
static void read_odhcpd(struct lease_reader *reader, struct text text)
{
    struct text words[ODHCPD_WORDS];
    for (struct text line; lease_next_line(reader, &text, &line);) {
        struct lease lease = {.line = reader->line, .is_device = true};
        if (!take_odhcpd_words(&line, words) || text_is(words[ODHCPD_EXPIRY], "0"))
            continue;
        /* For IPv4, the place of the DUID has the MAC address. */
        bool has_mac = mac_parse_digits(words[ODHCPD_DUID], &lease.mac);
        if (!lease_read_name(reader, words[ODHCPD_NAME], &lease) && !has_mac)
            continue;
        lease.expires =
            text_is(words[ODHCPD_EXPIRY], "-1") ? 0 : lease_read_time(words[ODHCPD_EXPIRY]);
        while (line.length && BUFFER_COUNT(reader->leases, struct lease) <= LIMIT_LEASES) {
            struct prefix prefix;
            if (!prefix_parse(text_take_word(&line), &prefix))
                lease_note_unknown(reader);
            else if (prefix.bits == prefix.address.size * 8 &&
                     lease_address_is_of_use(&prefix.address)) {
                lease.address = prefix.address;
                buffer_add(reader->leases, &lease, sizeof lease);
            }
        }
    }
}

static void read_lines(struct lease_reader *reader, struct text text)
{
    for (struct text line; lease_next_line(reader, &text, &line);)
        if (line.data[0] != '#' && !read_words(reader, line))
            lease_note_unknown(reader);
}

typedef void format_reader(struct lease_reader *reader, struct text text);

static format_reader *detect_format(struct text text)
{
    static const char *const dhcpd_words[] = {"lease", "ia-na", "authoring-byte-order",
                                              "server-duid", NULL};
    struct text words[ODHCPD_WORDS];
    if (text_starts_with(text_trim(text), "address,"))
        return leases_read_kea;
    while (text.length) {
        struct text line = text_trim(text_take_line(&text));
        if (take_odhcpd_words(&line, words))
            return read_odhcpd;
        if (text_is_among(words[0], dhcpd_words))
            return leases_read_dhcpd;
    }
    return read_lines;
}

struct lease_report leases_parse(struct text text, const uint8_t *zone, struct buffer *leases,
                                 struct index *by_address)
{
    struct lease_reader reader = {.zone = zone, .leases = leases, .by_address = by_address};
    detect_format(text)(&reader, text);
    return reader.report;
}

size_t leases_warnings(struct lease_report report, const uint8_t *zone,
                       struct lease_warning warnings[LEASE_WARNINGS])
{
    size_t count = 0;
    if (report.unknown)
        warnings[count++] = (struct lease_warning){
            report.unknown,
            {.what = "skipping this line and any like it, which is of no known format",
             .fix = "hearth reads hosts files, and the leases of dnsmasq, odhcpd, Kea and ISC's "
                    "dhcpd"}};
    if (report.bad_name)
        warnings[count++] = (struct lease_warning){
            report.bad_name,
            {.what =
                 "skipping a name that is no host name, or is reserved as wpad is, and any like it",
             .fix = "use letters, digits, '-' and '_', or write the name in the zone file"}};
    if (report.outside) {
        warnings[count].line = report.outside;
        problem_describe(&warnings[count].problem,
                         "skipping a name outside the zone %s, and any like it",
                         name_display(zone).text);
        problem_suggest(&warnings[count++].problem, "write it in a zone file for its own domain");
    }
    return count;
}
