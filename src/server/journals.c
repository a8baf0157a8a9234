#include "server/journals.h"

#include <errno.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "dns/name_text.h"
#include "zone/layer.h"

struct journal *journals_find(const struct journals *journals, const uint8_t *origin)
{
    for (size_t i = 0; i < BUFFER_COUNT(&journals->items, struct journal); i++)
        if (name_equal(BUFFER_ITEMS(&journals->items, struct journal)[i].origin, origin))
            return BUFFER_ITEMS(&journals->items, struct journal) + i;
    return NULL;
}

struct zone *journals_apply(struct journals *journals, const char *state, struct zone *file)
{
    struct journal *journal = journals_find(journals, zone_origin(file));
    struct journal before = journal ? *journal : (struct journal){0};
    if (!journal && !(journal = buffer_extend(&journals->items, sizeof *journal)))
        return NULL;
    /* From the disk each time, so that a reload shows what a restart would; but a file that cannot
     * be read just now takes no records out of service. */
    journal_open(journal, state, zone_origin(file));
    if (journal->unusable) {
        journal->live = before.live;
        before.live = (struct changeset){0};
    }
    journal_close(&before);
    if (!file_make_folder(state) || access(state, W_OK) != 0)
        log_error("%s cannot take updates: the state folder %s cannot be written: %s",
                  name_display(journal->origin).text, state, strerror(errno));
    journal_yield_to(journal, file);
    return zone_change(file, &journal->live);
}

void journals_free(struct journals *journals)
{
    for (size_t i = 0; i < BUFFER_COUNT(&journals->items, struct journal); i++)
        journal_close(BUFFER_ITEMS(&journals->items, struct journal) + i);
    buffer_free(&journals->items);
}
