#include "state/cache_file.h"

#include <errno.h>
#include <stdlib.h>

#include "base/limits.h"
#include "os/file.h"
#include "state/frames.h"

enum { WRITE_BYTES = 64 << 10 };
enum { FOR_CLIENT = 1, PROVES_CUT = 2, HAS_DEEP_NAMES = 4 };

/* The file has a place in these lists for each value, so the enums are free to change. */
static const uint8_t kinds[] = {ENTRY_DATA,     ENTRY_ALIAS,      ENTRY_NODATA,
                                ENTRY_NXDOMAIN, ENTRY_YXDOMAIN,   ENTRY_DELEGATION,
                                ENTRY_CHILD_NS, ENTRY_REFERRED_DS};
static const uint8_t securities[] = {SECURITY_INSECURE, SECURITY_UNCHECKED, SECURITY_SECURE};

/* The size of the list if the value is not in it. */
static uint8_t code_of(const uint8_t *list, size_t size, uint8_t value)
{
    const uint8_t *found = memchr(list, value, size);
    return (uint8_t)(found ? (size_t)(found - list) : size);
}

static bool is_of_use(const struct cache_entry *entry, const struct cache_scope *scope)
{
    uint64_t grace = entry->kind < ENTRY_FAILURE ? scope->stale_seconds * UINT64_C(1000) : 0;
    return entry_expiry(entry) + grace > scope->now.clock_ms &&
           !catalog_closest(scope->zones, entry_name(entry));
}

static bool is_saved(const struct cache_entry *entry, const void *scope)
{
    if (code_of(kinds, sizeof kinds, entry->kind) == sizeof kinds ||
        code_of(securities, sizeof securities, entry->security) == sizeof securities)
        return false;
    for (struct entry_walk walk = {.entry = entry}; entry_walk_next(&walk);)
        if (!rrtype_is_data(walk.set.type))
            return false;
    return is_of_use(entry, scope);
}

static void add_u64(struct buffer *out, uint64_t number)
{
    buffer_add_u32(out, (uint32_t)(number >> 32));
    buffer_add_u32(out, (uint32_t)number);
}

static uint64_t read_u64(struct cursor *cursor)
{
    uint64_t high = cursor_u32(cursor);
    return high << 32 | cursor_u32(cursor);
}

void cache_image_take(struct cache_image *image, const struct cache_scope *scope)
{
    *image = (struct cache_image){.settings_digest = scope->settings_digest, .taken = scope->now};
    cache_collect(scope->cache, is_saved, scope, &image->entries);
    for (size_t i = 0; i < scope->health->count; i++) {
        const struct server_health *server = &scope->health->servers[i];
        if (!server->round_trip || server->address.scope)
            continue;
        buffer_add_u8(&image->round_trips, (uint8_t)server->address.size);
        buffer_add(&image->round_trips, server->address.bytes, server->address.size);
        buffer_add_u16(&image->round_trips, server->address.port);
        buffer_add_u32(&image->round_trips, server->round_trip);
        buffer_add_u32(&image->round_trips, server->variation);
    }
}

void cache_image_free(struct cache_image *image)
{
    for (size_t i = 0; i < BUFFER_COUNT(&image->entries, struct held_entry); i++)
        entry_release(BUFFER_ITEMS(&image->entries, struct held_entry)[i].entry);
    buffer_free(&image->entries);
    buffer_free(&image->round_trips);
}

static void add_entry(struct buffer *out, const struct held_entry *held, uint64_t now)
{
    const struct cache_entry *entry = held->entry;
    size_t start = frames_begin(out);
    buffer_add(out, entry_name(entry), entry->name_length);
    buffer_add_u16(out, entry->type);
    buffer_add_u8(out, code_of(kinds, sizeof kinds, entry->kind));
    buffer_add_u8(out, code_of(securities, sizeof securities, entry->security));
    buffer_add_u8(out, (uint8_t)((entry->for_client ? FOR_CLIENT : 0) |
                                 (entry->proves_cut ? PROVES_CUT : 0) |
                                 (held->has_deep_names ? HAS_DEEP_NAMES : 0)));
    buffer_add_u32(out, entry->ttl);
    add_u64(out, now - MIN_OF(now, entry->stored_ms));
    for (struct entry_walk walk = {.entry = entry}; entry_walk_next(&walk);) {
        buffer_add_u8(out, (uint8_t)walk.section);
        frames_add_set(out, walk.owner, walk.set);
    }
    frames_end(out, start);
}

static int compare_by_use(const void *a, const void *b)
{
    uint64_t first = ((const struct held_entry *)a)->used;
    uint64_t second = ((const struct held_entry *)b)->used;
    return (first > second) - (first < second);
}

static bool drain(struct buffer *out, int fd)
{
    if (out->failed)
        errno = ENOMEM;
    bool done = !out->failed && file_write(fd, out->data, out->size);
    out->size = 0;
    return done;
}

bool cache_image_write(struct cache_image *image, int fd)
{
    struct held_entry *entries = BUFFER_ITEMS(&image->entries, struct held_entry);
    size_t count = BUFFER_COUNT(&image->entries, struct held_entry);
    struct buffer out = {0};
    frames_add_heading(&out, "cache");
    size_t start = frames_begin(&out);
    add_u64(&out, image->settings_digest);
    add_u64(&out, image->taken.date_ms);
    add_u64(&out, image->taken.clock_ms);
    add_u64(&out, image->taken.boot);
    if (!image->round_trips.failed)
        buffer_add(&out, image->round_trips.data, image->round_trips.size);
    frames_end(&out, start);
    /* The least recently used come first, so a smaller cache keeps the right ones. */
    if (count)
        qsort(entries, count, sizeof *entries, compare_by_use);
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        add_entry(&out, &entries[i], image->taken.clock_ms);
        done = out.size < WRITE_BYTES || drain(&out, fd);
    }
    frames_end(&out, frames_begin(&out));
    done = done && drain(&out, fd);
    int error = errno;
    buffer_free(&out);
    errno = error;
    return done;
}

static bool restore_round_trips(struct cursor *frame, const struct cache_scope *scope)
{
    while (cursor_left(frame)) {
        size_t size = cursor_u8(frame);
        const uint8_t *bytes = cursor_take(frame, size);
        uint16_t port = cursor_u16(frame);
        uint32_t round_trip = cursor_u32(frame);
        uint32_t variation = cursor_u32(frame);
        if (frame->fault || (size != 4 && size != 16) ||
            MAX_OF(round_trip, variation) > 2U * LIMIT_DEADLINE_MS * 1000)
            return false;
        struct address address = address_of(bytes, size, port);
        struct server_health *server = health_of(scope->health, &address, scope->now.clock_ms);
        server->round_trip = round_trip;
        server->variation = variation;
    }
    return true;
}

/* Those who read an entry count on the set that its kind stands for. */
static bool is_complete(const struct cache_entry *entry)
{
    switch (entry->kind) {
    case ENTRY_DATA:
        return entry_rrset(entry, entry->type).size || entry->type == TYPE_ANY;
    case ENTRY_ALIAS:
        return entry->type == TYPE_CNAME && entry_rrset(entry, TYPE_CNAME).size;
    case ENTRY_DELEGATION:
    case ENTRY_CHILD_NS:
        return entry->type == TYPE_NS && entry_rrset(entry, TYPE_NS).size;
    default:
        return true;
    }
}

/* NULL if the frame is damaged, or memory runs out. Its `stored_ms` is its age in the file. */
static struct cache_entry *read_entry(struct cursor frame)
{
    const uint8_t *name = cursor_plain_name(&frame);
    uint16_t type = cursor_u16(&frame);
    uint8_t kind = cursor_u8(&frame);
    uint8_t security = cursor_u8(&frame);
    uint8_t flags = cursor_u8(&frame);
    uint32_t ttl = cursor_u32(&frame);
    uint64_t age = read_u64(&frame);
    if (frame.fault || kind >= sizeof kinds || security >= sizeof securities || ttl > LIMIT_TTL)
        return NULL;
    struct entry_draft draft;
    entry_begin(&draft, kinds[kind], name, type);
    while (cursor_left(&frame) && !draft.bytes.failed) {
        uint8_t section = cursor_u8(&frame);
        const uint8_t *owner;
        struct rrset set;
        draft.bytes.failed = section == SECTION_QUESTION || section >= SECTION_COUNT ||
                             !frames_read_set(&frame, NAME_ROOT, &owner, &set);
        if (!draft.bytes.failed)
            entry_add(&draft, section, owner, set);
    }
    draft.ttl = ttl;
    struct cache_entry *entry = entry_finish(&draft, age);
    if (!entry || !is_complete(entry)) {
        entry_release(entry);
        return NULL;
    }
    entry->security = securities[security];
    entry->for_client = flags & FOR_CLIENT;
    entry->proves_cut = flags & PROVES_CUT;
    entry->has_deep_names = flags & HAS_DEEP_NAMES;
    entry->is_restored = true;
    return entry;
}

static bool restore_entries(struct cursor file, const struct cache_scope *scope,
                            uint64_t elapsed_ms, size_t *restored)
{
    uint64_t saved_at = scope->now.clock_ms - MIN_OF(elapsed_ms, scope->now.clock_ms);
    for (struct cursor frame; frames_next(&file, &frame);) {
        if (!frame.size)
            return true;
        struct cache_entry *entry = read_entry(frame);
        if (!entry)
            return false;
        bool has_a_time = entry->stored_ms < saved_at;
        entry->stored_ms = saved_at - entry->stored_ms;
        if (has_a_time && is_of_use(entry, scope))
            cache_store(scope->cache, entry, ++*restored);
        entry_release(entry);
    }
    return false;
}

enum cache_restore cache_file_restore(struct cursor file, const struct cache_scope *scope,
                                      size_t *restored, struct problem *problem)
{
    struct cursor head;
    *restored = 0;
    if (!frames_read_heading(&file, "cache", problem))
        return CACHE_DAMAGED;
    problem_set(problem, "it is damaged");
    if (!frames_next(&file, &head))
        return CACHE_DAMAGED;
    uint64_t settings_digest = read_u64(&head);
    struct moment saved = {.date_ms = read_u64(&head)};
    saved.clock_ms = read_u64(&head);
    saved.boot = read_u64(&head);
    uint64_t elapsed_ms;
    if (head.fault)
        return CACHE_DAMAGED;
    if (settings_digest != scope->settings_digest) {
        problem_set(problem, "the upstream servers or the DNSSEC settings have changed");
        return CACHE_OUTDATED;
    }
    if (!clock_time_between(saved, scope->now, &elapsed_ms)) {
        problem_set(problem, "the clock has jumped since it was written");
        return CACHE_OUTDATED;
    }
    return restore_round_trips(&head, scope) && restore_entries(file, scope, elapsed_ms, restored)
               ? CACHE_RESTORED
               : CACHE_DAMAGED;
}
