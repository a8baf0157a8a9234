#include "snapshot/serials.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/hash.h"
#include "os/file.h"
#include "os/log.h"
#include "presentation/name_text.h"
#include "presentation/token.h"

#define HEADING "hearth serials "
#define FORMAT_VERSION "1"

/* In place of a digest: the serial was given to several versions, or to one that is not known. */
enum { DIGEST_REUSED, DIGEST_UNKNOWN };

struct entry {
    const uint8_t *origin;
    uint32_t serial;
    uint64_t digest;
};

static struct entry *find(const struct serials *serials, const uint8_t *origin)
{
    struct index_search search =
        index_search(&serials->index, hash_quick(origin, name_length(origin)));
    while (index_next(&serials->index, &search)) {
        struct entry *entry = BUFFER_ITEMS(&serials->entries, struct entry) + search.value;
        if (name_equal(entry->origin, origin))
            return entry;
    }
    return NULL;
}

/* Keeps the later of the two serials. */
static void remember(struct serials *serials, struct entry entry)
{
    struct entry *known = find(serials, entry.origin);
    if (known) {
        if (!serial_is_after(known->serial, entry.serial))
            *known = (struct entry){known->origin, entry.serial, entry.digest};
        return;
    }
    size_t length = name_length(entry.origin);
    entry.origin =
        (const uint8_t *)arena_copy_text(&serials->arena, (const char *)entry.origin, length);
    if (entry.origin && buffer_reserve(&serials->entries, sizeof entry) &&
        index_add(&serials->index, hash_quick(entry.origin, length), serials->index.count))
        buffer_add(&serials->entries, &entry, sizeof entry);
}

/* False if the line is damaged, or disagrees with the same zone's other line. */
static bool read_line(struct serials *serials, struct text line)
{
    struct buffer words = {0};
    struct problem ignored;
    uint8_t origin[NAME_SIZE];
    uint64_t serial;
    uint64_t digest;
    bool valid = token_split(line, &words) && BUFFER_COUNT(&words, struct token) == 3;
    const struct token *word = BUFFER_ITEMS(&words, struct token);
    valid = valid && name_parse(word[0].text, NAME_ROOT, origin, &ignored) &&
            text_to_number(word[1].text, UINT32_MAX, &serial) &&
            text_to_number(word[2].text, UINT64_MAX, &digest);
    buffer_free(&words);
    if (!valid)
        return false;
    struct entry entry = {origin, (uint32_t)serial, digest};
    const struct entry *twin = find(serials, origin);
    bool agrees = !twin || (twin->serial == entry.serial && twin->digest == digest);
    entry.digest = agrees ? digest : DIGEST_UNKNOWN;
    remember(serials, entry);
    return agrees;
}

static bool is_later_version(struct text heading)
{
    uint64_t version;
    return text_starts_with(heading, HEADING) &&
           text_to_number(text_from(heading, strlen(HEADING)), UINT32_MAX, &version) && version > 1;
}

static void read_lines(struct serials *serials, const char *path, struct text rest)
{
    struct serials file = {0};
    struct text heading = text_trim(text_take_line(&rest));
    bool is_damaged = !text_is(heading, HEADING FORMAT_VERSION);
    while (rest.length) {
        struct text line = text_trim(text_take_line(&rest));
        is_damaged |= line.length && !read_line(&file, line);
    }
    for (size_t i = 0; i < BUFFER_COUNT(&file.entries, struct entry); i++) {
        struct entry entry = BUFFER_ITEMS(&file.entries, struct entry)[i];
        const struct entry *known = find(serials, entry.origin);
        if (!known || known->serial != entry.serial)
            remember(serials, entry);
    }
    serials_free(&file);
    serials->foreign = is_later_version(heading);
    serials->unsaved |= is_damaged && !serials->foreign;
    if (serials->foreign)
        log_warning("%s was written by a later hearth and is left alone; serials follow the clock",
                    path);
    else if (is_damaged)
        log_warning("%s is damaged; any serial that it has lost follows the clock", path);
}

void serials_read(struct serials *serials, const char *state)
{
    struct arena arena = {0};
    struct buffer content = {0};
    struct problem problem;
    const char *path = path_join(&arena, state, "serials");
    serials->foreign = false;
    if (path && access(path, F_OK) == 0) {
        if (file_read(path, &content, &problem))
            read_lines(serials, path, (struct text){buffer_text(&content), content.size});
        else
            log_warning("%s: %s", path, problem.what);
    }
    buffer_free(&content);
    arena_free(&arena);
}

bool serials_has(const struct serials *serials, const uint8_t *origin)
{
    return find(serials, origin);
}

void serials_raise(struct serials *serials, const uint8_t *origin, uint32_t serial)
{
    const struct entry *known = find(serials, origin);
    if (!known || serial_is_after(serial, known->serial))
        remember(serials, (struct entry){origin, serial, DIGEST_UNKNOWN});
}

struct serial_choice serials_choose(struct serials *serials, const struct zone *zone, bool has_more)
{
    const struct entry *known = find(serials, zone_origin(zone));
    bool generated = zone->options.generated_serial;
    bool unchanged = known && known->digest == zone->digest;
    uint32_t serial = !generated  ? zone_serial(zone)
                      : unchanged ? known->serial
                                  : (uint32_t)time(NULL);
    if (known && (generated || has_more) && !serial_is_after(serial, known->serial))
        serial = known->serial + !unchanged;
    enum serial_use use = !known || serial_is_after(serial, known->serial) ? SERIAL_FRESH
                          : serial != known->serial                        ? SERIAL_BEHIND
                          : unchanged                                      ? SERIAL_FRESH
                                                                           : SERIAL_REUSED;
    uint32_t highest = use == SERIAL_BEHIND ? known->serial : serial;
    struct entry entry = {zone_origin(zone), serial,
                          use == SERIAL_FRESH ? zone->digest : DIGEST_REUSED};
    if (use != SERIAL_BEHIND) {
        serials->unsaved |= !known || known->serial != serial || known->digest != entry.digest;
        remember(serials, entry);
    }
    return (struct serial_choice){serial, use, highest};
}

uint32_t serials_last(const struct serials *serials, const uint8_t *origin)
{
    const struct entry *known = find(serials, origin);
    return known ? known->serial : 0;
}

void serials_note_digest(struct serials *serials, const struct zone *zone)
{
    struct entry *known = find(serials, zone_origin(zone));
    if (!known)
        return;
    serials->unsaved |= known->digest != zone->digest;
    known->digest = zone->digest;
}

static void add_table(const struct serials *serials, struct buffer *out)
{
    for (size_t i = 0; i < BUFFER_COUNT(&serials->entries, struct entry); i++) {
        const struct entry *entry = BUFFER_ITEMS(&serials->entries, struct entry) + i;
        buffer_printf(out, "%s %" PRIu32 " %" PRIu64 "\n", name_text(entry->origin).text,
                      entry->serial, entry->digest);
    }
}

void serials_write(struct serials *serials, const char *state)
{
    serials->error = EINVAL;
    if (!serials->unsaved || serials->foreign)
        return;
    struct arena arena = {0};
    struct buffer out = {0};
    buffer_add_text(&out, HEADING FORMAT_VERSION "\n");
    /* The table is written twice, so that one damaged line loses nothing. */
    add_table(serials, &out);
    buffer_add_u8(&out, '\n');
    add_table(serials, &out);
    const char *path = path_join(&arena, state, "serials");
    errno = ENOMEM;
    serials->unsaved =
        !path || out.failed || !file_make_folder(state) || !file_replace(path, out.data, out.size);
    serials->error = errno;
    if (serials->unsaved && !serials->warned)
        log_warning("cannot write to the state folder %s: %s; serials will change at each start. "
                    "Give it to hearth's user, or set 'state' to a folder that hearth may write",
                    state, strerror(errno));
    serials->warned = serials->unsaved;
    buffer_free(&out);
    arena_free(&arena);
}

void serials_free(struct serials *serials)
{
    buffer_free(&serials->entries);
    index_free(&serials->index);
    arena_free(&serials->arena);
}
