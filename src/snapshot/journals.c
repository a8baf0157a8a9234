#include "snapshot/journals.h"

#include <errno.h>
#include <unistd.h>

#include "os/file.h"
#include "os/log.h"
#include "presentation/name_text.h"
#include "zone/layer.h"

struct journal *journals_find(const struct journals *journals, const uint8_t *origin)
{
    for (size_t i = 0; i < BUFFER_COUNT(&journals->items, struct journal); i++)
        if (name_equal(BUFFER_ITEMS(&journals->items, struct journal)[i].origin, origin))
            return BUFFER_ITEMS(&journals->items, struct journal) + i;
    return NULL;
}

/* A journal with no serial in it is from before they were kept there. Each update raised it by one.
 */
static void raise_serial(struct serials *serials, const struct journal *journal,
                         const struct zone *file)
{
    if (journal->has_serial)
        serials_raise(serials, journal->origin, journal->serial);
    else if (journal->update_count && !serials_has(serials, journal->origin))
        serials_raise(serials, journal->origin,
                      journal->update_count + (file->options.generated_serial
                                                   ? journal->last_update_time
                                                   : zone_serial(file)));
}

struct zone *journals_apply(struct journals *journals, struct serials *serials, const char *state,
                            struct zone *file)
{
    struct journal *journal = journals_find(journals, zone_origin(file));
    struct journal before = journal ? *journal : (struct journal){0};
    if (!journal && !(journal = buffer_extend(&journals->items, sizeof *journal)))
        return NULL;
    /* The journal is read from the disk each time, so that a reload shows what a restart would. */
    journal_open(journal, state, zone_origin(file), &before);
    journal_close(&before);
    raise_serial(serials, journal, file);
    if (!file_make_folder(state) || access(state, W_OK) != 0)
        log_error("%s cannot take updates: the state folder %s cannot be written: %s",
                  name_display(journal->origin).text, state, strerror(errno));
    /* The last good copy may be older than the file that the updates were made to. */
    if (!file->is_restored)
        journal_yield_to(journal, file);
    return zone_change(file, &journal->live);
}

void journals_note_serial(struct journals *journals, const struct zone *served)
{
    struct journal *journal = journals_find(journals, zone_origin(served));
    if (journal && journal->file_size && !journal->unusable &&
        (!journal->has_serial || journal->serial != zone_serial(served)) &&
        !journal_append(journal, &(struct changeset){0}, served, zone_serial(served)))
        log_warning("cannot write %s: %s", journal->path, strerror(errno));
}

void journals_free(struct journals *journals)
{
    for (size_t i = 0; i < BUFFER_COUNT(&journals->items, struct journal); i++)
        journal_close(BUFFER_ITEMS(&journals->items, struct journal) + i);
    buffer_free(&journals->items);
}
