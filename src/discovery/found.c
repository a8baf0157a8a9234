#include "discovery/found.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/limits.h"
#include "presentation/idn.h"
#include "state/frames.h"

static const char file_kind[] = "hosts";

static void skip(struct found *found, struct text name, const char *why)
{
    struct buffer text = {0};
    enum { LONGEST = 240 };
    size_t used = strlen(found->first_skipped);
    found->skipped++;
    if (used + LONGEST > sizeof found->first_skipped)
        return;
    buffer_add_printable(&text, text_before(name, MIN_OF(name.length, (size_t)60)));
    buffer_printf(&text, " of the %s ", found->kind);
    buffer_add_printable(&text,
                         text_before(found->service, MIN_OF(found->service.length, (size_t)60)));
    snprintf(found->first_skipped + used, LONGEST, "%s%.160s %.70s", used ? "; " : "",
             buffer_text(&text), why);
    buffer_free(&text);
}

static bool is_host_name(struct text text)
{
    for (size_t i = 0; i < text.length; i++)
        if (!isalnum((uint8_t)text.data[i]) && (!text.data[i] || !strchr("-_.", text.data[i])))
            return false;
    return text.length;
}

/* NULL if the name may be had. Clients take their proxy and their tunnel from wpad and isatap. */
static const char *read_name(const struct found *found, struct text text, bool is_relative,
                             uint8_t name[NAME_SIZE])
{
    struct name_text ascii;
    struct problem ignored;
    if (text_starts_with(text, "*."))
        return "is a wildcard, which only the zone file may have";
    if (text.length >= sizeof ascii.text || !idn_to_ascii(&text, &ascii, &ignored) ||
        !is_host_name(text) ||
        !name_parse(text, is_relative && !text_has(text, '.') ? found->zone : NAME_ROOT, name,
                    &ignored) ||
        !*name)
        return "is no host name";
    name_copy_lower(name, name);
    if (!name_is_within(name, found->zone))
        return "is outside the zone";
    if (text_is_among(text_take_until(&text, '.'), (const char *const[]){"wpad", "isatap", NULL}))
        return "is reserved";
    return found->is_proxied || found->address_count ? NULL
           : found->picks_network ? "is not on the network that hearth.network names"
                                  : "has no address of its own; set 'address'";
}

void found_add_name(struct found *found, struct text name, bool is_relative)
{
    struct lease lease;
    memset(&lease, 0, sizeof lease);
    const char *fault = read_name(found, name, is_relative, lease.name);
    if (fault) {
        skip(found, name, fault);
        return;
    }
    struct buffer service = {0};
    buffer_add_printable(
        &service, text_before(found->service, MIN_OF(found->service.length, sizeof lease.service)));
    snprintf(lease.service, sizeof lease.service, "the %s %.64s", found->kind,
             buffer_text(&service));
    buffer_free(&service);
    lease.is_proxied = found->is_proxied;
    for (size_t i = 0; i < (found->is_proxied ? 1 : found->address_count); i++) {
        lease.address = found->is_proxied ? lease.address : found->addresses[i];
        if (BUFFER_COUNT(&found->leases, struct lease) <= LIMIT_SERVICE_NAMES)
            buffer_add(&found->leases, &lease, sizeof lease);
    }
}

void found_add_rule(struct found *found, struct text rule)
{
    static const char *const matchers[] = {"Host", "HostHeader", "HostSNI", NULL};
    /* A bit for each open bracket: whether it is negated. */
    uint64_t negations = 0;
    bool is_negated = false;
    bool is_host = false;
    struct text word = {0};
    while (rule.length) {
        char next = *rule.data;
        struct text rest = text_from(rule, 1);
        if (next == '`' || next == '"') {
            struct text name = text_trim(text_take_until(&rest, next));
            if (is_host && !(negations & 1) && !text_is(name, "*"))
                found_add_name(found, name, false);
        } else if (isalpha((uint8_t)next)) {
            word = word.length && word.data + word.length == rule.data
                       ? (struct text){word.data, word.length + 1}
                       : text_before(rule, 1);
        } else if (next == '(' || next == ')') {
            is_host = next == '(' && text_is_among(word, matchers);
            negations =
                next == '(' ? negations << 1 | ((negations & 1) ^ is_negated) : negations >> 1;
            is_negated = false;
            word.length = 0;
        }
        is_negated ^= next == '!';
        rule = rest;
    }
}

void found_add_list(struct found *found, struct text list, bool is_relative)
{
    while (list.length) {
        for (struct text part = text_trim(text_take_until(&list, ',')); part.length;) {
            struct text site = text_take_word(&part);
            if (text_starts_with(site, "http://") || text_starts_with(site, "https://"))
                site = text_from(site, text_find(site, '/') + 2);
            site = text_take_until(&site, '/');
            site = text_take_until(&site, ':');
            /* Caddy's snippets are in brackets, and a port alone has no name. */
            if (site.length && *site.data != '(')
                found_add_name(found, site, is_relative);
        }
    }
}

static int compare_leases(const void *left, const void *right)
{
    const struct lease *a = left;
    const struct lease *b = right;
    int order = name_compare(a->name, b->name);
    order = order ? order : strcmp(a->service, b->service);
    return order ? order : memcmp(a->address.bytes, b->address.bytes, sizeof a->address.bytes);
}

bool found_finish(struct found *found, struct problem *problem)
{
    struct lease *leases = BUFFER_ITEMS(&found->leases, struct lease);
    size_t count = BUFFER_COUNT(&found->leases, struct lease);
    if (found->leases.failed || count > LIMIT_SERVICE_NAMES)
        return problem_set(problem, found->leases.failed
                                        ? "out of memory"
                                        : "it has more than 16,384 names, which is the limit");
    size_t kept = 0;
    if (count)
        qsort(leases, count, sizeof *leases, compare_leases);
    for (size_t i = 0; i < count; i++)
        if (!kept || compare_leases(&leases[kept - 1], &leases[i]))
            memmove(&leases[kept++], &leases[i], sizeof *leases);
    found->leases.size = kept * sizeof *leases;
    return true;
}

void found_write(const struct buffer *leases, struct buffer *file)
{
    frames_add_heading(file, file_kind);
    size_t start = frames_begin(file);
    for (size_t i = 0; i < BUFFER_COUNT(leases, struct lease); i++) {
        const struct lease *lease = BUFFER_ITEMS(leases, struct lease) + i;
        buffer_add(file, lease->name, name_length(lease->name));
        frames_add_string(file, lease->service);
        buffer_add_u8(file, (uint8_t)lease->address.size);
        buffer_add(file, lease->address.bytes, lease->address.size);
    }
    frames_end(file, start);
}

bool found_read(struct cursor file, const uint8_t *zone, struct buffer *leases,
                struct problem *problem)
{
    struct cursor frame;
    if (!frames_read_heading(&file, file_kind, problem))
        return false;
    bool is_whole = frames_next(&file, &frame);
    while (is_whole && cursor_left(&frame)) {
        struct lease lease = {0};
        const uint8_t *name = cursor_plain_name(&frame);
        snprintf(lease.service, sizeof lease.service, "%s", frames_read_string(&frame));
        size_t size = cursor_u8(&frame);
        const uint8_t *bytes = cursor_take(&frame, size);
        is_whole = !frame.fault && name_is_within(name, zone) && *lease.service &&
                   (!size || size == 4 || size == 16) &&
                   BUFFER_COUNT(leases, struct lease) < LIMIT_SERVICE_NAMES;
        if (!is_whole)
            break;
        name_copy_lower(lease.name, name);
        lease.address = address_of(bytes, size, 0);
        lease.is_proxied = !size;
        buffer_add(leases, &lease, sizeof lease);
    }
    return is_whole || problem_set(problem, "it is damaged");
}
