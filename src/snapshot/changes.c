#include "snapshot/changes.h"

#include "dns/protocol.h"
#include "presentation/name_text.h"
#include "presentation/rdata_text.h"
#include "snapshot/lists.h"
#include "zone/diff.h"

static void touch(struct changes *changes, const uint8_t *origin)
{
    changes->touched_all |= !catalog_add(&changes->touched, origin, NULL);
}

enum { RECORDS_SHOWN = 100 };

struct listing {
    struct buffer *out; /* NULL: it only counts */
    char sign;
    bool hides_signing;
    size_t count;
};

static bool is_from_signing(uint16_t type)
{
    return type == TYPE_RRSIG || type == TYPE_NSEC || type == TYPE_DNSKEY || type == TYPE_CDS ||
           type == TYPE_CDNSKEY;
}

static void list_record(void *context, const uint8_t *owner, struct rrset set, struct rdata rdata)
{
    struct listing *listing = context;
    if ((listing->hides_signing && is_from_signing(set.type)) ||
        listing->count++ >= RECORDS_SHOWN || !listing->out)
        return;
    buffer_printf(listing->out, "%c ", listing->sign);
    record_print(listing->out, owner, set.ttl, set.type, rdata);
    buffer_add_u8(listing->out, '\n');
}

/* Only the records that hearth makes have no line. */
static bool is_signed_here(const struct zone *zone)
{
    for (struct set_walk walk = node_sets(zone->apex); zone->file_count && set_walk_next(&walk);)
        if (walk.set.type == TYPE_NSEC)
            return !set_is_written(walk.header);
    return false;
}

static size_t list_records(struct buffer *out, char sign, const struct zone *zone,
                           const struct zone *other)
{
    struct listing listing = {out, sign, is_signed_here(zone) || is_signed_here(other), 0};
    zone_records_not_in(zone, other, list_record, &listing);
    if (out && listing.count > RECORDS_SHOWN)
        buffer_printf(out, "%c and %zu more\n", sign, listing.count - RECORDS_SHOWN);
    return listing.count;
}

PRINTF_LIKE(2) static void summarise(struct changes *changes, const char *format, ...)
{
    size_t start = changes->summary.size;
    va_list values;
    va_start(values, format);
    buffer_vprintf(&changes->summary, format, values);
    va_end(values);
    buffer_add_text(&changes->details, buffer_text(&changes->summary) + start);
}

static bool has_serial(const struct changes *changes, const struct zone *zone)
{
    return !changes->is_preview || !zone->options.generated_serial;
}

static void end_summary(struct changes *changes, const struct zone *zone)
{
    if (has_serial(changes, zone))
        summarise(changes, ", serial %u", zone_serial(zone));
    summarise(changes, "\n");
}

static void compare_zones(struct changes *changes, const struct zone *old, const struct zone *new)
{
    struct name_text name = name_display(zone_origin(new));
    bool same_options = old->options.overlay == new->options.overlay &&
                        old->options.reverse == new->options.reverse &&
                        !strcmp(old->options.prefix, new->options.prefix);
    if (old->digest == new->digest && same_options &&
        (zone_serial(old) == zone_serial(new) || !has_serial(changes, new)))
        return;
    bool was_signed = is_signed_here(old);
    bool is_signed = is_signed_here(new);
    size_t added = list_records(NULL, 0, new, old);
    size_t removed = was_signed || is_signed ? list_records(NULL, 0, old, new)
                                             : old->record_count + added - new->record_count;
    summarise(changes, "%s: +%zu -%zu records%s", name.text, added, removed,
              was_signed == is_signed ? ""
              : is_signed             ? ", now signed"
                                      : ", no longer signed");
    end_summary(changes, new);
    if (changes->is_preview && !same_options)
        buffer_add_text(&changes->details, "  'overlay', 'prefix' or 'reverse' has changed\n");
    if (changes->wants_records) {
        list_records(&changes->details, '-', old, new);
        list_records(&changes->details, '+', new, old);
    }
    /* Every zone has its SOA and an NS record, which say nothing of how much is left. */
    if (was_signed == is_signed && (new->record_count - 2) * 2 < old->record_count - 2)
        buffer_printf(&changes->warnings,
                      "warning: %s: most of the zone is gone, from %zu records to %zu; if that was "
                      "not meant, restore the file\n",
                      name.text, old->record_count, new->record_count);
    /* Only a zone with delegations, or an overlay, can have names in the cache. */
    if (old->has_cuts || new->has_cuts || old->options.overlay || new->options.overlay)
        touch(changes, zone_origin(new));
}

static void compare_entry(struct changes *changes, const struct catalog_entry *old,
                          const struct catalog_entry *new, bool is_secondary)
{
    struct name_text name = name_display(new->origin);
    if (!new->zone) {
        if (!is_secondary)
            buffer_printf(
                &changes->warnings,
                "warning: %s: not loaded; its names get SERVFAIL until the file is mended\n",
                name.text);
        if (!old)
            touch(changes, new->origin);
    } else if (!old || !old->zone) {
        summarise(changes, "%s: %s %zu records", name.text,
                  changes->is_preview ? "new, with" : "loaded", new->zone->record_count);
        end_summary(changes, new->zone);
        touch(changes, new->origin);
    } else if (old->zone != new->zone) {
        compare_zones(changes, old->zone, new->zone);
    }
}

static void check_serial(struct changes *changes, const struct zone *old, const struct zone *new)
{
    bool has_news = old && (old->digest != new->digest || zone_serial(old) != zone_serial(new));
    bool is_spent = new->serial_use != SERIAL_FRESH;
    if (old ? has_news && (is_spent || !serial_is_after(zone_serial(new), zone_serial(old)))
            : new->serial_use == SERIAL_REUSED)
        buffer_printf(
            &changes->warnings,
            "warning: %s has changed but its serial has not risen, so secondaries will not follow; "
            "raise it above %u, or leave it out of a YAML file\n",
            name_display(zone_origin(new)).text, is_spent ? new->highest_serial : zone_serial(old));
}

static void compare_views(struct changes *changes, const struct snapshot *before,
                          const struct snapshot *after)
{
    for (size_t i = 0; i < after->config->view_count; i++) {
        const struct catalog *own = &after->views[i].files->catalog;
        for (size_t j = 0; j < catalog_count(own); j++) {
            const struct catalog_entry *new = catalog_at(own, j);
            const struct catalog_entry *old =
                before && i < before->config->view_count
                    ? catalog_find(&before->views[i].files->catalog, new->origin)
                    : NULL;
            if (!new->zone || (old && old->zone && old->zone->digest == new->zone->digest))
                continue;
            struct buffer view = {0};
            buffer_add_printable(&view, text_of(after->config->views[i].name));
            summarise(changes, "%s: %s for the view %s\n", name_display(new->origin).text,
                      changes->is_preview ? "changed" : "loaded", buffer_text(&view));
            if (changes->is_preview && old && old->zone) {
                list_records(&changes->details, '-', old->zone, new->zone);
                list_records(&changes->details, '+', new->zone, old->zone);
            }
            buffer_free(&view);
        }
    }
}

static void compare_lists(struct changes *changes, const struct snapshot *before,
                          const struct snapshot *after)
{
    for (size_t i = 0; i < after->config->block.list_count; i++) {
        const struct blocklist *list = after->lists[i].list;
        struct buffer text = {0};
        if (!list ||
            (before && i < before->config->block.list_count && before->lists[i].list == list))
            continue;
        buffer_add_printable(&text, text_of(after->config->block.lists[i].shown));
        buffer_add_text(&text, ": ");
        lists_describe(list, &text);
        summarise(changes, "%s\n", buffer_text(&text));
        buffer_free(&text);
    }
}

static void note_last_good(struct changes *changes, const struct snapshot *part)
{
    for (size_t i = 0; i < zone_set_count(part->files); i++) {
        const struct zone_source *source = zone_set_at(part->files, i);
        const struct catalog_entry *served =
            source->zone ? catalog_find(&part->catalog, source->origin) : NULL;
        if (!source->mistakes || !served || !served->zone || source->is_shadowed)
            continue;
        buffer_printf(&changes->warnings, "warning: %s: keeping the last good version%s",
                      name_display(source->origin).text, part->view ? " for a view" : "");
        /* A preview has only the file's zone, whose serial may not be the one that is served. */
        if (!changes->is_preview)
            buffer_printf(&changes->warnings, ", serial %u", zone_serial(served->zone));
        buffer_printf(&changes->warnings, "%s\n",
                      source->zone->is_restored ? ", from its copy in the state folder" : "");
    }
}

void changes_find(struct changes *changes, const struct snapshot *before,
                  const struct snapshot *after)
{
    static const struct catalog none;
    const struct catalog *old = before ? &before->catalog : &none;
    const struct catalog *new = &after->catalog;
    for (size_t i = 0; i < catalog_count(new); i++) {
        const struct catalog_entry *entry = catalog_at(new, i);
        const struct catalog_entry *earlier = catalog_find(old, entry->origin);
        const struct zone_setting *setting = snapshot_setting(after, entry->origin);
        compare_entry(changes, earlier, entry, setting->primaries.count);
        if (entry->zone && snapshot_transfer(after, entry->origin)->allowed &&
            !setting->is_replica && has_serial(changes, entry->zone) &&
            !(changes->is_preview && setting->update_count))
            check_serial(changes, earlier ? earlier->zone : NULL, entry->zone);
    }
    for (size_t i = 0; i < catalog_count(old); i++) {
        const uint8_t *origin = catalog_at(old, i)->origin;
        if (catalog_find(new, origin))
            continue;
        summarise(changes, "%s: removed\n", name_display(origin).text);
        touch(changes, origin);
    }
    compare_views(changes, before, after);
    compare_lists(changes, before, after);
    note_last_good(changes, after);
    for (size_t i = 0; i < after->config->view_count; i++)
        note_last_good(changes, &after->views[i]);
}

void changes_free(struct changes *changes)
{
    buffer_free(&changes->summary);
    buffer_free(&changes->details);
    buffer_free(&changes->warnings);
    catalog_free(&changes->touched);
    *changes = (struct changes){0};
}
