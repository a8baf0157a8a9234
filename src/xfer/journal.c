#include "xfer/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "base/file.h"
#include "base/log.h"
#include "dns/name_text.h"
#include "dns/protocol.h"
#include "xfer/frames.h"

enum { SLACK_BYTES = 32768 };

static const char kind[] = "journal";

static uint64_t digest_in(const struct zone *file, const uint8_t *name, uint16_t type)
{
    const struct zone_node *node = zone_find(file, name);
    struct rrset set = node ? node_rrset(node, type) : (struct rrset){0};
    return set.size ? rrset_digest(name, set) : 0;
}

static void add_change(struct buffer *out, const struct change *change, uint64_t file_digest)
{
    frames_add_set(out, change->name, change_rrset(change));
    buffer_add_u32(out, (uint32_t)(file_digest >> 32));
    buffer_add_u32(out, (uint32_t)file_digest);
    buffer_add_u32(out, change->line);
    buffer_add(out, change->label.text, strlen(change->label.text) + 1);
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
    struct change *change = into ? changeset_open(into, NULL, name, set.type, 0) : NULL;
    if (change) {
        change_replace(change, set);
        changeset_label(into, change, (struct set_label){key, LABEL_UPDATE}, time);
        change->note = file_digest;
        into->failed |= change->data.failed;
    }
    return true;
}

size_t journal_replay(struct journal *journal, struct cursor *file)
{
    size_t whole = file->at;
    for (struct cursor frame; frames_next(file, &frame); whole = file->at) {
        /* All of an update, or none of it. */
        for (struct cursor trial = frame; cursor_left(&trial);)
            if (!read_change(journal, &trial, NULL))
                return whole;
        while (cursor_left(&frame))
            read_change(journal, &frame, &journal->live);
    }
    return whole;
}

static bool is_as_in_file(const struct change *change)
{
    return change->note ==
           (change->data.size ? rrset_digest(change->name, change_rrset(change)) : 0);
}

/* Writes all that still differs from the zone file as one frame, in place of the file. */
static bool rewrite(struct journal *journal)
{
    errno = ENOMEM;
    if (journal->unusable || journal->live.failed)
        return false;
    struct buffer out = {0};
    frames_add_heading(&out, kind);
    size_t start = frames_begin(&out);
    for (size_t i = 0; i < changeset_count(&journal->live); i++)
        if (!is_as_in_file(changeset_at(&journal->live, i)))
            add_change(&out, changeset_at(&journal->live, i),
                       changeset_at(&journal->live, i)->note);
    frames_end(&out, start);
    errno = ENOMEM;
    bool written = !out.failed && file_replace(journal->path, out.data, out.size);
    if (written) {
        journal->file_size = journal->compact_size = out.size;
        journal->must_rewrite = false;
        changeset_free(&journal->live);
        journal_replay(journal, &(struct cursor){out.data, out.size, start, NULL});
    }
    buffer_free(&out);
    return written;
}

/* A crash only ever tears the last frame. Anything else is kept for its owner to look at. */
static void report_rest(struct journal *journal, const struct buffer *content, size_t whole)
{
    size_t rest = content->size - whole;
    char copy[PATH_MAX];
    if (rest < 8 || load_u32(content->data + whole) >= rest - 8) {
        log_warning(
            "%s: dropped a torn end of %zu bytes, from an update that was never acknowledged",
            journal->path, rest);
        if (rest <= MESSAGE_MAX_SIZE && whole > sizeof "hearth journal 1")
            return;
    } else {
        log_error("%s is damaged at offset %zu; the updates after that are lost", journal->path,
                  whole);
    }
    snprintf(copy, sizeof copy, "%s.damaged", journal->path);
    if (file_replace(copy, content->data, content->size))
        log_warning("the file as it was is kept as %s", copy);
}

void journal_open(struct journal *journal, const char *state, const uint8_t *origin)
{
    *journal = (struct journal){.must_rewrite = true};
    name_copy(journal->origin, origin);
    journal->path = frames_path(&journal->arena, state, origin, kind);
    if (journal->path && access(journal->path, F_OK) != 0 && (errno == ENOENT || errno == ENOTDIR))
        return;
    struct buffer content = {0};
    struct problem problem = {.what = "out of memory"};
    bool readable = journal->path && file_read(journal->path, &content, &problem);
    struct cursor file = cursor_over(content.data, content.size);
    readable = readable && frames_read_heading(&file, kind, &problem);
    journal->file_size = readable ? journal_replay(journal, &file) : 0;
    journal->must_rewrite = journal->file_size < content.size;
    journal->unusable =
        !readable || (journal->live.failed && !problem_set(&problem, "out of memory"));
    if (journal->unusable) {
        changeset_free(&journal->live);
        log_error("cannot use the journal of %s, %s: %s; the zone has only the updates that were "
                  "in service already, and takes none",
                  name_display(origin).text, journal->path ? journal->path : "", problem.what);
    } else if (journal->must_rewrite) {
        report_rest(journal, &content, journal->file_size);
        rewrite(journal);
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
        bool is_removed =
            other && !other->data.size && other->note == rrset_digest(node->name, walk.set);
        if ((change->type == TYPE_CNAME) != (walk.set.type == TYPE_CNAME) && !is_removed)
            return true;
    }
    return false;
}

void journal_yield_to(struct journal *journal, const struct zone *file)
{
    bool dropped = false;
    for (size_t i = 0; !journal->live.failed && i < changeset_count(&journal->live); i++) {
        struct change *change = changeset_at(&journal->live, i);
        uint64_t digest = digest_in(file, change->name, change->type);
        if (digest == change->note && !clashes(journal, change, file))
            continue;
        if (!is_as_in_file(change))
            log_warning(
                "%s %s has been edited in the zone file, which wins over the update by key %s",
                name_display(change->name).text, rrtype_text(change->type).text,
                change->label.text);
        const struct zone_node *node = zone_find(file, change->name);
        change_replace(change, node ? node_rrset(node, change->type) : (struct rrset){0});
        change->note = digest;
        dropped = true;
    }
    if (dropped && !journal->unusable && !rewrite(journal)) {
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
                    const struct zone *file)
{
    struct buffer frame = {0};
    frames_begin(&frame);
    for (size_t i = 0; i < changeset_count(changes); i++) {
        const struct change *change = changeset_at(changes, i);
        add_change(&frame, change, digest_in(file, change->name, change->type));
    }
    frames_end(&frame, 0);
    errno = journal->unusable ? EINVAL : ENOMEM;
    bool possible = !journal->unusable && !frame.failed;
    bool written = possible && !journal->must_rewrite && write_at_end(journal, &frame);
    /* Also a file that has been deleted, or that is left from a run as root. */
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
