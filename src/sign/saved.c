#include "sign/saved.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/hash.h"
#include "os/file.h"
#include "state/frames.h"

static const char kind[] = "signatures";

uint64_t saved_hash(const struct zone_key *key, const uint8_t *owner, struct rrset set)
{
    struct hash_key state = {{hash_keyed(&(struct hash_key){{0, 0}}, key->key.dnskey, DNSKEY_SIZE),
                              (uint64_t)set.ttl << 16 | set.type}};
    state.words[0] = hash_keyed(&state, owner, name_length(owner));
    return hash_keyed(&state, set.data, set.size);
}

bool saved_parse(struct saved *saved)
{
    struct cursor file = cursor_over(saved->file.data, saved->file.size);
    struct problem ignored;
    if (!frames_read_heading(&file, kind, &ignored))
        return false;
    index_expect(&saved->index, saved->file.size / SAVED_ENTRY_SIZE);
    for (struct cursor frame; frames_next(&file, &frame);) {
        for (const uint8_t *entry; (entry = cursor_take(&frame, SAVED_ENTRY_SIZE));) {
            index_add(&saved->index, load_u32(entry), (uint32_t)(entry - saved->file.data));
            saved->newest_inception = load_u32(entry + 12);
        }
    }
    return !cursor_left(&file);
}

struct signature saved_find(const struct saved *saved, uint64_t hash)
{
    /* No entry is at 0, where the heading is. */
    size_t last = 0;
    for (struct index_search search = index_search(&saved->index, (uint32_t)(hash >> 32));
         index_next(&saved->index, &search);) {
        if (search.value > last && load_u32(saved->file.data + search.value + 4) == (uint32_t)hash)
            last = search.value;
    }
    if (!last)
        return (struct signature){0};
    const uint8_t *entry = saved->file.data + last;
    return (struct signature){load_u32(entry + 8), load_u32(entry + 12), entry + 16};
}

void saved_free(struct saved *saved)
{
    buffer_free(&saved->file);
    index_free(&saved->index);
}

void saved_add_entry(struct buffer *entries, uint64_t hash, struct signature signature)
{
    frames_add_u64(entries, hash);
    buffer_add_u32(entries, signature.expiration);
    buffer_add_u32(entries, signature.inception);
    buffer_add(entries, signature.bytes, SIGNATURE_SIZE);
}

static bool write_frames(int fd, const struct buffer *entries, bool has_heading)
{
    enum { FRAME_BYTES = 800 * SAVED_ENTRY_SIZE };
    struct buffer out = {0};
    bool going = !entries->failed;
    if (has_heading)
        frames_add_heading(&out, kind);
    errno = ENOMEM;
    for (size_t at = 0; going && (at < entries->size || out.size);
         at += FRAME_BYTES, out.size = 0) {
        size_t start = frames_begin(&out);
        if (at < entries->size)
            buffer_add(&out, entries->data + at, MIN_OF(entries->size - at, (size_t)FRAME_BYTES));
        frames_end(&out, start);
        going = !out.failed && file_write(fd, out.data, out.size);
    }
    int error = errno;
    buffer_free(&out);
    errno = error;
    return going;
}

bool saved_write(const char *path, const struct buffer *entries, bool replaces)
{
    int fd = replaces ? file_replace_begin(path)
                      : open(path, O_WRONLY | O_APPEND | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0)
        return false;
    bool is_written = write_frames(fd, entries, replaces);
    return replaces ? file_replace_end(path, fd, is_written) : !close(fd) && is_written;
}
