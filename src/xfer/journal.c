#include "xfer/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "dns/protocol.h"
#include "os/file.h"
#include "os/log.h"
#include "presentation/name_text.h"
#include "state/frames.h"

enum { SLACK_BYTES = 32768, MAX_DAMAGED_COPIES = 10 };

/* The serial is kept as the removal of the apex's NULL records, by no key. */
enum { TYPE_OF_SERIAL = 10 };

static const char kind[] = "journal";

static struct rrset set_in(const struct zone *file, const struct change *change)
{
    const struct zone_node *node = zone_find(file, change->name);
    return node ? node_rrset(node, change->type) : (struct rrset){0};
}

static uint64_t digest_of(const uint8_t *name, struct rrset set)
{
    return set.size ? rrset_digest(name, set) : 0;
}

/* Whether the file has the records that the change replaced, with whatever TTL. */
static bool replaced(const struct change *change, struct rrset set)
{
    return set.size ? rrset_digest_fits(change->name, set, change->user_data) : !change->user_data;
}

static void add_change(struct buffer *out, const struct change *change, uint64_t file_digest)
{
    frames_add_set(out, change->name, change_rrset(change));
    buffer_add_u32(out, (uint32_t)(file_digest >> 32));
    buffer_add_u32(out, (uint32_t)file_digest);
    buffer_add_u32(out, change->line);
    buffer_add(out, change->label.text, strlen(change->label.text) + 1);
}

static void add_serial(struct buffer *out, const struct journal *journal, uint32_t serial)
{
    add_change(
        out,
        &(struct change){
            .name = journal->origin, .type = TYPE_OF_SERIAL, .label.text = "", .line = serial},
        0);
}

/* Zones are compared on the promise that sets are sorted, which a checksum does not give. */
static void replace_in_order(struct change *change, struct rrset set)
{
    change_replace(change, set);
    if (rrset_is_in_order(set))
        return;
    change->data.size = 0;
    for (struct rdata rdata; rrset_next(&set, &rdata);)
        change->data.failed |= !change_add(change, rdata);
}

static bool read_change(struct journal *journal, struct cursor *frame, struct changeset *into)
{
    const uint8_t *name;
    struct rrset set;
    frames_read_set(frame, journal->origin, &name, &set);
    uint64_t file_digest = (uint64_t)cursor_u32(frame) << 32;
    file_digest |= cursor_u32(frame);
    uint32_t time = cursor_u32(frame);
    const char *key = (const char *)frame->data + frame->at;
    while (cursor_u8(frame)) {
    }
    if (frame->fault || set.type == TYPE_SOA || set.type == TYPE_RRSIG)
        return false;
    if (into && set.type == TYPE_OF_SERIAL && !*key) {
        journal->has_serial = true;
        journal->serial = time;
        return true;
    }
    struct change *change = into ? changeset_open(into, NULL, name, set.type, 0) : NULL;
    if (change) {
        journal->update_count++;
        journal->last_update_time = MAX_OF(journal->last_update_time, time);
        replace_in_order(change, set);
        changeset_label(into, change, (struct set_label){key, LABEL_UPDATE}, time);
        change->user_data = file_digest;
        into->failed |= change->data.failed;
    }
    return true;
}

/* All of an update, or none of it. */
static bool replay_frame(struct journal *journal, struct cursor frame)
{
    for (struct cursor trial = frame; cursor_left(&trial);)
        if (!read_change(journal, &trial, NULL))
            return false;
    while (cursor_left(&frame))
        read_change(journal, &frame, &journal->live);
    return true;
}

struct journal_damage journal_replay(struct journal *journal, struct cursor *file)
{
    struct journal_damage damage = {0};
    while (cursor_left(file)) {
        size_t start = file->at;
        struct cursor frame;
        bool is_whole = frames_next(file, &frame);
        enum frames_damage found =
            is_whole ? FRAMES_REPAIRED : frames_recover(file, journal->origin, &frame);
        if (found == FRAMES_TORN)
            damage.torn_bytes = file->at - start;
        else if (found == FRAMES_LOST || !replay_frame(journal, frame))
            damage.lost++;
        else if (is_whole)
            continue;
        else
            damage.repaired++;
        damage.offset = damage.offset ? damage.offset : start;
    }
    return damage;
}

static bool is_as_in_file(const struct change *change)
{
    return change->user_data == digest_of(change->name, change_rrset(change));
}

/* Writes all that still differs from the zone file in place of the file. Each set has a frame of
 * its own, so that damage to one does not take the others. */
static bool rewrite(struct journal *journal)
{
    errno = ENOMEM;
    if (journal->unusable || journal->live.failed)
        return false;
    struct buffer out = {0};
    frames_add_heading(&out, kind);
    size_t first = out.size;
    for (size_t i = 0; i < changeset_count(&journal->live); i++) {
        const struct change *change = changeset_at(&journal->live, i);
        if (is_as_in_file(change))
            continue;
        size_t start = frames_begin(&out);
        add_change(&out, change, change->user_data);
        frames_end(&out, start);
    }
    if (journal->has_serial) {
        size_t start = frames_begin(&out);
        add_serial(&out, journal, journal->serial);
        frames_end(&out, start);
    }
    errno = ENOMEM;
    bool written = !out.failed && file_replace(journal->path, out.data, out.size);
    if (written) {
        journal->file_size = journal->compact_size = out.size;
        journal->must_rewrite = false;
        changeset_free(&journal->live);
        journal_replay(journal, &(struct cursor){out.data, out.size, first, NULL});
    }
    buffer_free(&out);
    return written;
}

/* An earlier copy is not written over, unless there are too many. */
static bool keep_damaged(const struct journal *journal, const struct buffer *content)
{
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s.damaged", journal->path);
    for (int number = 2; number <= MAX_DAMAGED_COPIES && file_stamp(copy).inode; number++)
        snprintf(copy, sizeof copy, "%s.%d.damaged", journal->path, number);
    bool kept = file_replace(copy, content->data, content->size);
    if (kept)
        log_warning("the file as it was is kept as %s", copy);
    return kept;
}

/* True if the file may be written over. */
static bool report_damage(const struct journal *journal, const struct buffer *content,
                          struct journal_damage damage, bool is_in_memory)
{
    if (!damage.lost && !damage.repaired) {
        log_warning("%s: dropped a torn end of %zu bytes, as a crash leaves of an update that was "
                    "never acknowledged",
                    journal->path, damage.torn_bytes);
        if (damage.torn_bytes <= MESSAGE_MAX_SIZE && damage.offset > sizeof "hearth journal 1")
            return true;
    } else if (damage.lost && !is_in_memory) {
        log_error("%s is damaged at offset %zu; what was written there is lost, and the other "
                  "updates are kept",
                  journal->path, damage.offset);
    } else {
        log_warning("%s is damaged at offset %zu, and is repaired; no update is lost",
                    journal->path, damage.offset);
    }
    return keep_damaged(journal, content);
}

static void take_updates(struct journal *journal, struct journal *before)
{
    changeset_free(&journal->live);
    journal->live = before->live;
    journal->has_serial = before->has_serial;
    journal->serial = before->serial;
    before->live = (struct changeset){0};
}

static bool read_content(struct journal *journal, const struct buffer *content,
                         struct journal *before, struct problem *problem)
{
    struct cursor file = cursor_over(content->data, content->size);
    bool has_heading = frames_read_heading(&file, kind, problem);
    if (frames_are_of_later_version(file, kind))
        return problem_set(problem, "it was written by a later hearth");
    struct journal_damage damage = journal_replay(journal, &file);
    if (journal->live.failed)
        return problem_set(problem, "out of memory");
    if (!has_heading) {
        damage.offset = 0;
        damage.repaired++;
        damage.lost += file.fault != NULL;
    }
    journal->file_size = content->size;
    journal->must_rewrite = damage.lost || damage.repaired || damage.torn_bytes;
    if (!journal->must_rewrite)
        return true;
    /* A larger file has been put there by someone else. */
    bool is_in_memory = before->path && !before->unusable && !before->live.failed &&
                        before->file_size >= content->size;
    if (is_in_memory)
        take_updates(journal, before);
    if (report_damage(journal, content, damage, is_in_memory)) {
        rewrite(journal);
    } else {
        log_error("cannot keep a copy of %s: %s; it is left as it is, and its zone takes no "
                  "updates until the next reload",
                  journal->path, strerror(errno));
        journal->unusable = true;
    }
    return true;
}

void journal_open(struct journal *journal, const char *state, const uint8_t *origin,
                  struct journal *before)
{
    *journal = (struct journal){.must_rewrite = true};
    name_copy(journal->origin, origin);
    journal->path = frames_path(&journal->arena, state, origin, kind);
    if (journal->path && access(journal->path, F_OK) != 0 && (errno == ENOENT || errno == ENOTDIR))
        return;
    struct buffer content = {0};
    struct problem problem = {.what = "out of memory"};
    if (!journal->path || !file_read(journal->path, &content, &problem) ||
        !read_content(journal, &content, before, &problem)) {
        journal->unusable = true;
        take_updates(journal, before);
        log_error("cannot use the journal of %s, %s: %s; the zone has only the updates that were "
                  "in service already, and takes none",
                  name_display(origin).text, journal->path ? journal->path : "", problem.what);
    }
    buffer_free(&content);
}

void journal_close(struct journal *journal)
{
    changeset_free(&journal->live);
    arena_free(&journal->arena);
}

/* The file has since gained a CNAME where the update has data, or the other way round. */
static bool clashes(const struct journal *journal, const struct change *change,
                    const struct zone *file)
{
    const struct zone_node *node = change->data.size ? zone_find(file, change->name) : NULL;
    for (struct set_walk walk = node ? node_sets(node) : (struct set_walk){0};
         set_walk_next(&walk);) {
        const struct change *other = changeset_find(&journal->live, change->name, walk.set.type, 0);
        bool is_removed = other && !other->data.size && replaced(other, walk.set);
        if ((change->type == TYPE_CNAME) != (walk.set.type == TYPE_CNAME) && !is_removed)
            return true;
    }
    return false;
}

void journal_yield_to(struct journal *journal, const struct zone *file)
{
    bool has_changed = false;
    for (size_t i = 0; !journal->live.failed && i < changeset_count(&journal->live); i++) {
        struct change *change = changeset_at(&journal->live, i);
        struct rrset set = set_in(file, change);
        uint64_t digest = digest_of(change->name, set);
        bool holds = replaced(change, set) && !clashes(journal, change, file);
        if (holds && digest == change->user_data)
            continue;
        if (!holds && !is_as_in_file(change))
            log_warning(
                "%s %s has been edited in the zone file, which wins over the update by key %s",
                name_display(change->name).text, rrtype_text(change->type).text,
                change->label.text);
        if (!holds || is_as_in_file(change))
            change_replace(change, set);
        change->user_data = digest;
        has_changed = true;
    }
    if (has_changed && !journal->unusable && !rewrite(journal)) {
        journal->must_rewrite = true;
        log_error("cannot write %s: %s", journal->path, strerror(errno));
    }
}

static bool write_at_end(struct journal *journal, const struct buffer *frame)
{
    int fd = open(journal->path, O_WRONLY | O_CLOEXEC);
    if (fd < 0) {
        journal->must_rewrite = true;
        return false;
    }
    errno = ENOSPC;
    bool written =
        pwrite(fd, frame->data, frame->size, (off_t)journal->file_size) == (ssize_t)frame->size &&
        fdatasync(fd) == 0;
    int error = errno;
    journal->must_rewrite = !written && ftruncate(fd, (off_t)journal->file_size) != 0;
    close(fd);
    errno = error;
    return written;
}

bool journal_append(struct journal *journal, const struct changeset *changes,
                    const struct zone *file, uint32_t serial)
{
    struct buffer frame = {0};
    frames_begin(&frame);
    for (size_t i = 0; i < changeset_count(changes); i++) {
        const struct change *change = changeset_at(changes, i);
        add_change(&frame, change, digest_of(change->name, set_in(file, change)));
    }
    add_serial(&frame, journal, serial);
    frames_end(&frame, 0);
    errno = journal->unusable ? EINVAL : ENOMEM;
    bool possible = !journal->unusable && !frame.failed;
    bool written = possible && !journal->must_rewrite && write_at_end(journal, &frame);
    /* A file that has been deleted, or that is left from a run as root, is also written anew. */
    if (possible && journal->must_rewrite)
        written = rewrite(journal) && write_at_end(journal, &frame);
    if (written) {
        journal->file_size += frame.size;
        journal_replay(journal, &(struct cursor){frame.data, frame.size, 0, NULL});
        if (journal->file_size > journal->compact_size * 2 + SLACK_BYTES)
            rewrite(journal);
    }
    buffer_free(&frame);
    return written;
}
