#include "sign/keys.h"

#include <errno.h>
#include <unistd.h>

#include "dns/protocol.h"
#include "dnssec/signature.h"
#include "input/source.h"
#include "os/file.h"
#include "presentation/encoding.h"
#include "state/frames.h"

/* The file with no secrets is the proof that there has been one with them. */
static const char *const kinds[] = {"public-keys", "private-keys"};

bool keys_exist(const char *state, const uint8_t *origin)
{
    struct arena arena = {0};
    const char *path = frames_path(&arena, state, origin, kinds[0]);
    bool exists = path && !access(path, F_OK);
    arena_free(&arena);
    return exists;
}

static bool take_bytes(struct text *line, uint8_t *out, size_t size)
{
    struct buffer bytes = {0};
    bool is_read =
        encoding_decode(ENCODING_BASE64, text_take_word(line), &bytes) && bytes.size == size;
    if (is_read)
        memcpy(out, bytes.data, size);
    buffer_free(&bytes);
    return is_read;
}

static bool parse_key(struct text line, bool has_secret, struct zone_key *key)
{
    uint32_t *const numbers[] = {&key->published, &key->active, &key->in_parent, &key->ds_ttl};
    if (!take_bytes(&line, key->key.dnskey, DNSKEY_SIZE))
        return false;
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        uint64_t number;
        if (!text_to_number(text_take_word(&line), UINT32_MAX, &number))
            return false;
        *numbers[i] = (uint32_t)number;
    }
    struct private_key written = key->key;
    return !has_secret ||
           (take_bytes(&line, key->key.secret, SECRET_SIZE) && private_key_complete(&key->key) &&
            !memcmp(written.dnskey, key->key.dnskey, DNSKEY_SIZE));
}

bool keys_parse(struct text text, bool has_secrets, struct zone_keys *keys)
{
    struct text heading = text_trim(text_take_line(&text));
    struct zone_keys read = {.have_secrets = has_secrets};
    if (!text_is(text_take_word(&heading), "hearth") ||
        !text_is(text_take_word(&heading), kinds[has_secrets]) || !text_is(heading, "1"))
        return false;
    for (text = text_trim(text); text.length; text = text_trim(text))
        if (read.count == COUNT_OF(read.items) ||
            !parse_key(text_trim(text_take_line(&text)), has_secrets, &read.items[read.count++]))
            return false;
    *keys = read;
    return read.count;
}

static bool read_file(const char *path, bool has_secrets, struct zone_keys *keys,
                      struct problem *problem)
{
    struct source source = {0};
    struct problem cause;
    bool is_read = source_read(&source, path, &cause) &&
                   (keys_parse(source_text(&source), has_secrets, keys) ||
                    problem_set(&cause, "it is damaged, or from a later hearth"));
    source_free(&source);
    return is_read || problem_set(problem, "%.200s: %.100s", path, cause.what);
}

uint16_t keys_tag(const struct zone_keys *keys, size_t which)
{
    return key_tag(zone_key_dnskey(&keys->items[which]));
}

bool keys_have(const struct zone_keys *keys, const struct private_key *key)
{
    for (size_t i = 0; i < keys->count; i++)
        if (!memcmp(keys->items[i].key.dnskey, key->dnskey, DNSKEY_SIZE))
            return true;
    return false;
}

static bool has_all_of(const struct zone_keys *keys, const struct zone_keys *wanted)
{
    for (size_t i = 0; i < wanted->count; i++)
        if (!keys_have(keys, &wanted->items[i].key))
            return false;
    return true;
}

static bool is_absent(const char *path)
{
    return access(path, F_OK) && errno == ENOENT;
}

bool keys_read(struct zone_keys *keys, const char *state, const uint8_t *origin,
               struct problem *problem)
{
    struct arena arena = {0};
    struct zone_keys private = {0};
    const char *public_path = frames_path(&arena, state, origin, kinds[0]);
    const char *private_path = frames_path(&arena, state, origin, kinds[1]);
    const char *signatures_path = frames_path(&arena, state, origin, "signatures");
    *keys = (struct zone_keys){0};
    bool is_read =
        (public_path && private_path && signatures_path) || problem_set(problem, "out of memory");
    if (is_read &&
        !(is_absent(public_path) && is_absent(private_path) && is_absent(signatures_path))) {
        read_file(public_path, false, keys, problem);
        is_read =
            read_file(private_path, true, &private, problem) &&
            (has_all_of(&private, keys) ||
             problem_set(problem, "%.200s lacks a key that has been published", private_path));
    }
    if (is_read)
        *keys = private;
    arena_free(&arena);
    return is_read;
}

static void add_text(const struct zone_keys *keys, bool with_secrets, struct buffer *text)
{
    buffer_printf(text, "hearth %s 1\n", kinds[with_secrets]);
    for (const struct zone_key *key = keys->items; key < keys->items + keys->count; key++) {
        encoding_encode(ENCODING_BASE64, key->key.dnskey, DNSKEY_SIZE, text);
        buffer_printf(text, " %u %u %u %u%s", key->published, key->active, key->in_parent,
                      key->ds_ttl, with_secrets ? " " : "");
        encoding_encode(ENCODING_BASE64, key->key.secret, with_secrets ? SECRET_SIZE : 0, text);
        buffer_add_u8(text, '\n');
    }
}

static bool write_file(const struct zone_keys *keys, bool with_secrets, const char *path)
{
    struct buffer text = {0};
    struct buffer old = {0};
    struct problem ignored;
    add_text(keys, with_secrets, &text);
    errno = ENOMEM;
    bool is_written = path && !text.failed;
    if (is_written &&
        !(file_read(path, &old, &ignored) && !strcmp(buffer_text(&old), buffer_text(&text)))) {
        int fd = file_replace_begin_private(path);
        is_written = fd >= 0 && file_replace_end(path, fd, file_write(fd, text.data, text.size));
    }
    int error = errno;
    buffer_free(&text);
    buffer_free(&old);
    errno = error;
    return is_written;
}

/* The private file must always have every key that the public one has. */
bool keys_write(const struct zone_keys *keys, const char *state, const uint8_t *origin,
                struct problem *problem)
{
    struct arena arena = {0};
    struct zone_keys before = {0};
    const char *paths[] = {frames_path(&arena, state, origin, kinds[0]),
                           frames_path(&arena, state, origin, kinds[1])};
    bool loses_key =
        paths[0] && read_file(paths[0], false, &before, problem) && !has_all_of(keys, &before);
    bool is_written = file_make_folder(state) && write_file(keys, !loses_key, paths[!loses_key]) &&
                      write_file(keys, loses_key, paths[loses_key]);
    if (!is_written)
        problem_describe(problem, "its keys cannot be written under %.200s: %s", state,
                         strerror(errno));
    arena_free(&arena);
    return is_written;
}

/* Each wait is twice the TTL: once for the secondaries, and once for the caches. */
static uint32_t after(uint32_t time, uint32_t ttl)
{
    return (uint32_t)MIN_OF(time + UINT64_C(2) * ttl + 1, (uint64_t)UINT32_MAX);
}

uint32_t keys_next_step(const struct zone_keys *keys, uint32_t dnskey_ttl, uint32_t longest_ttl)
{
    const struct zone_key *new = &keys->items[1];
    return keys->count < 2 ? 0
           : !new->active  ? after(new->published, dnskey_ttl)
           : !new->in_parent
               ? 0
               : MAX_OF(after(new->active, longest_ttl), after(new->in_parent, new->ds_ttl));
}

void keys_take_step(struct zone_keys *keys, uint32_t now)
{
    if (keys->items[1].active)
        *keys = (struct zone_keys){.items = {keys->items[1]}, .count = 1, .have_secrets = true};
    else
        keys->items[1].active = now;
}

unsigned keys_in_ds(const struct zone_keys *keys, const uint8_t *origin, struct rrset ds)
{
    unsigned found = 0;
    for (size_t i = 0; i < keys->count && ds.size; i++) {
        uint8_t packed[2 + DNSKEY_SIZE] = {0, DNSKEY_SIZE};
        struct work_budget budget = work_budget_full();
        struct buffer selected = {0};
        memcpy(packed + 2, keys->items[i].key.dnskey, DNSKEY_SIZE);
        keys_select((struct signing_keys){origin, {packed, 0, sizeof packed, TYPE_DNSKEY}}, ds,
                    &selected, &budget);
        found |= (selected.size ? 1U : 0) << i;
        buffer_free(&selected);
    }
    return found;
}

void keys_note_parent(struct zone_keys *keys, unsigned in_ds, uint32_t ttl, uint32_t now)
{
    struct zone_key *new = &keys->items[1];
    if (keys->count < 2)
        return;
    new->ds_ttl = MAX_OF(new->ds_ttl, ttl);
    new->in_parent = in_ds != 2 ? 0 : new->in_parent ? new->in_parent : now;
}
