#include "cache/entry.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"

/* A part is: section, owner's length (0: the entry's name), type, size; the owner; the records. */
enum { PART_HEAD_SIZE = 6 };

const char *const security_names[] = {"insecure", "unchecked", "bogus", "secure but for the time",
                                      "secure"};

struct cache_entry *entry_hold(struct cache_entry *entry)
{
    if (entry)
        entry->references++;
    return entry;
}

void entry_release(struct cache_entry *entry)
{
    if (entry && !--entry->references)
        free(entry);
}

static bool next_part(struct entry_walk *walk)
{
    const struct cache_entry *entry = walk->entry;
    if (entry->name_length + walk->at == entry->size)
        return false;
    const uint8_t *head = entry->data + entry->name_length + walk->at;
    walk->section = (enum section)head[0];
    walk->owner = head[1] ? head + PART_HEAD_SIZE : entry_name(entry);
    walk->set = (struct rrset){head + PART_HEAD_SIZE + head[1], entry->ttl, load_u16(head + 4),
                               load_u16(head + 2)};
    walk->at += (size_t)PART_HEAD_SIZE + head[1] + walk->set.size;
    return true;
}

bool entry_walk_next(struct entry_walk *walk)
{
    return next_part(walk) && walk->section != SECTION_QUESTION;
}

struct rrset entry_rrset(const struct cache_entry *entry, uint16_t type)
{
    for (struct entry_walk walk = {.entry = entry}; entry_walk_next(&walk);)
        if (walk.set.type == type)
            return walk.set;
    return (struct rrset){0};
}

void entry_begin(struct entry_draft *draft, enum entry_kind kind, const uint8_t *name,
                 uint16_t type)
{
    uint8_t lower[NAME_SIZE];
    struct cache_entry head = {.references = 1,
                               .type = type,
                               .kind = (uint8_t)kind,
                               .name_length = (uint8_t)name_copy_lower(lower, name)};
    bool negative = kind == ENTRY_NODATA || kind == ENTRY_NXDOMAIN;
    *draft = (struct entry_draft){.ttl = negative ? LIMIT_NEGATIVE_TTL : LIMIT_TTL};
    buffer_reserve(&draft->bytes, 512);
    buffer_add(&draft->bytes, &head, offsetof(struct cache_entry, data));
    buffer_add(&draft->bytes, lower, head.name_length);
}

void entry_add(struct entry_draft *draft, enum section section, const uint8_t *owner,
               struct rrset set)
{
    if (!set.size || draft->bytes.failed)
        return;
    size_t owner_length = name_equal(owner, draft->bytes.data + offsetof(struct cache_entry, data))
                              ? 0
                              : name_length(owner);
    uint8_t head[PART_HEAD_SIZE] = {(uint8_t)section, (uint8_t)owner_length};
    store_u16(head + 2, set.type);
    store_u16(head + 4, set.size);
    buffer_add(&draft->bytes, head, sizeof head);
    buffer_add(&draft->bytes, owner, owner_length);
    buffer_add(&draft->bytes, set.data, set.size);
    draft->ttl = MIN_OF(draft->ttl, set.ttl);
}

struct cache_entry *entry_finish(struct entry_draft *draft, uint64_t now)
{
    struct cache_entry *entry =
        draft->bytes.failed ? NULL : malloc(MAX_OF(draft->bytes.size, sizeof *entry));
    if (entry) {
        memcpy(entry, draft->bytes.data, draft->bytes.size);
        entry->size = (uint32_t)(draft->bytes.size - offsetof(struct cache_entry, data));
        entry->ttl = draft->ttl;
        entry->stored_ms = now;
    }
    buffer_free(&draft->bytes);
    return entry;
}

/* A reason is the last part, with the error code for a type and the text for records. */
static void add_reason(struct entry_draft *draft, const uint8_t *name, enum extended_error error,
                       const char *text, uint32_t ttl)
{
    entry_add(
        draft, SECTION_QUESTION, name,
        (struct rrset){(const uint8_t *)text, ttl, (uint16_t)(strlen(text) + 1), (uint16_t)error});
}

struct cache_entry *entry_copy(const struct cache_entry *entry, enum extended_error error,
                               const char *text)
{
    struct entry_draft draft;
    entry_begin(&draft, entry->kind, entry_name(entry), entry->type);
    buffer_add(&draft.bytes, entry->data + entry->name_length, entry->size - entry->name_length);
    if (text)
        add_reason(&draft, entry_name(entry), error, text, entry->ttl);
    draft.ttl = entry->ttl;
    struct cache_entry *copy = entry_finish(&draft, entry->stored_ms);
    if (copy) {
        copy->security = entry->security;
        copy->is_restored = entry->is_restored;
    }
    return copy;
}

struct cache_entry *entry_of_failure(const uint8_t *name, uint16_t type, enum extended_error error,
                                     const char *text, uint64_t now)
{
    struct entry_draft draft;
    entry_begin(&draft, ENTRY_FAILURE, name, type);
    add_reason(&draft, name, error, text, LIMIT_FAILURE_TTL);
    return entry_finish(&draft, now);
}

const char *entry_failure(const struct cache_entry *entry, enum extended_error *error)
{
    struct entry_walk walk = {.entry = entry};
    while (entry_walk_next(&walk)) {
    }
    *error = (enum extended_error)walk.set.type;
    return (const char *)walk.set.data;
}

bool entry_is_early(const struct cache_entry *entry)
{
    enum extended_error error = EDE_OTHER;
    if (entry->security == SECURITY_BOGUS)
        entry_failure(entry, &error);
    return error == EDE_SIGNATURE_NOT_YET_VALID;
}
