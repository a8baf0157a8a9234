#include "snapshot/lists.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "os/log.h"

/* The copy of a download starts with this line, which is not counted in its line numbers. */
static const char heading[] = "# hearth list 1\n";

static char *copy_path(struct arena *arena, const char *state, const char *url)
{
    char name[32];
    snprintf(name, sizeof name, "%016" PRIx64 ".list",
             hash_keyed(&(struct hash_key){{0, 0}}, url, strlen(url)));
    return path_join(arena, state, name);
}

/* A copy stays a plain list, so its checksum has a file of its own. */
struct checksum_file {
    char path[PATH_MAX], content[64];
};

static struct checksum_file checksum_file_of(const char *copy, struct text content)
{
    struct checksum_file file;
    snprintf(file.path, sizeof file.path, "%s.sum", copy);
    snprintf(file.content, sizeof file.content, "hearth list-sum 1\n%016" PRIx64 "\n",
             hash_keyed(&(struct hash_key){{0, 0}}, content.data, content.length));
    return file;
}

/* A copy that has no checksum passes. */
static bool has_right_checksum(const char *copy, struct text content)
{
    struct checksum_file expected = checksum_file_of(copy, content);
    struct buffer found = {0};
    struct problem ignored;
    bool is_right = !file_read(expected.path, &found, &ignored) ||
                    !strcmp(buffer_text(&found), expected.content);
    buffer_free(&found);
    return is_right;
}

void lists_describe(const struct blocklist *list, struct buffer *out)
{
    buffer_printf(out, "%zu names", list->names);
    if (list->patterns)
        buffer_printf(out, " and %zu patterns", list->patterns);
    if (list->not_understood)
        buffer_printf(out, "; %zu lines not understood, the first is line %u", list->not_understood,
                      list->first_not_understood);
    if (list->past_limit)
        buffer_printf(out, "; %zu of those are patterns past the limit of 1,000", list->past_limit);
    if (list->missing_library)
        buffer_printf(out, "; some need %s, which is missing here", list->missing_library);
}

void lists_set_failure(struct listed *listed, const char *why)
{
    snprintf(listed->failure, sizeof listed->failure, "%.*s", (int)sizeof listed->failure - 1, why);
}

static struct blocklist *parse(const struct config *config, struct text text,
                               struct problem *problem)
{
    if (text_starts_with(text_trim(text), "<")) {
        problem_describe(problem, "it is a web page, not a list; use the address of the raw file");
        return NULL;
    }
    problem_describe(problem, "out of memory");
    struct blocklist *list = blocklist_parse(text);
    if (!list || !config_offers_parts(config))
        return list;
    buffer_add(&list->text, text.data, text.length);
    buffer_shrink(&list->text);
    list->digest = hash_more(0, text.data, text.length) | 1;
    if (!list->text.failed)
        return list;
    blocklist_release(list);
    return NULL;
}

static struct blocklist *read_list(const struct config *config, const char *path, bool is_copy,
                                   struct problem *problem)
{
    struct source source;
    struct file_stamp stamp = file_stamp(path);
    struct blocklist *list = NULL;
    if (source_read(&source, path, problem) &&
        (!is_copy || text_starts_with(source_text(&source), heading) ||
         problem_set(problem, "it is damaged, or from a later hearth")))
        list =
            parse(config, text_from(source_text(&source), is_copy ? strlen(heading) : 0), problem);
    if (list)
        list->stamp = stamp;
    /* Most of a list is better than none. Its time is cleared, which makes it due to be fetched. */
    if (list && is_copy && !has_right_checksum(path, source_text(&source))) {
        log_warning("%s does not match its checksum; the list will be fetched again", path);
        list->stamp.modified_ns = 0;
    }
    source_free(&source);
    return list;
}

/* `listed` comes with what the list was before, not held. */
static void load_one(const struct config *config, const char *source, struct listed *listed,
                     struct diagnostics *diagnostics)
{
    struct blocklist *before = listed->list;
    struct arena arena = {0};
    struct problem problem = {.what = "out of memory"};
    bool is_url = block_is_url(source);
    const char *path = is_url ? copy_path(&arena, config->state, source) : source;
    struct file_stamp stamp = path ? file_stamp(path) : (struct file_stamp){0};
    bool is_known = before && (is_url || file_stamp_equal(&stamp, &before->stamp)) &&
                    (before->digest || !config_offers_parts(config));
    struct blocklist *list = path && !is_known && (stamp.inode || !is_url)
                                 ? read_list(config, path, is_url, &problem)
                                 : NULL;
    if (!is_url)
        lists_set_failure(listed, list || is_known ? "" : problem.what);
    if (!list && !is_url && !stamp.inode && !*problem.fix &&
        !text_ends_with(text_of(source), ".txt"))
        problem_suggest(&problem, "'lists' takes files, and URLs that start with https://; to "
                                  "block a domain, write it on a line of such a file");
    if (!list && !is_known && !is_url)
        diagnose_file(diagnostics, source, &problem);
    else if (!list && !is_known && stamp.inode)
        log_warning("cannot use %s: %s; the list will be fetched again", path, problem.what);
    if (list && !list->names && !list->patterns && before && (before->names || before->patterns))
        diagnose_warning(
            diagnostics, (struct position){.source = &(struct source){.path = source}},
            "the list has lost all its names; if that was not meant, restore the file");
    if (list && list->not_understood && !is_url) {
        struct source text;
        source_read(&text, path, &problem);
        diagnose_warning(
            diagnostics, (struct position){&text, list->first_not_understood, 1},
            "%zu lines of the list are not understood, and are skipped; this is the first",
            list->not_understood);
        if (list->missing_library)
            diagnose_fix(diagnostics, "some of them need %s; install it", list->missing_library);
        else if (list->past_limit)
            diagnose_fix(diagnostics,
                         "%zu of them are patterns past the limit of 1,000; write plain names",
                         list->past_limit);
        source_free(&text);
    }
    arena_free(&arena);
    listed->list = list ? list : blocklist_hold(before);
}

struct listed *lists_load(const struct config *config, const struct config *old_config,
                          const struct listed *old, struct diagnostics *list)
{
    struct listed *lists = calloc(config->block.list_count + 1, sizeof *lists);
    for (size_t i = 0; lists && i < config->block.list_count; i++) {
        const struct list_setting *setting = &config->block.lists[i];
        if (setting->is_followed)
            continue;
        for (size_t j = 0; old && j < old_config->block.list_count; j++)
            if (!old_config->block.lists[j].is_followed &&
                !strcmp(old_config->block.lists[j].source, setting->source))
                lists[i] = old[j];
        if (list)
            load_one(config, setting->source, &lists[i], list);
        else
            blocklist_hold(lists[i].list);
    }
    return lists;
}

struct listed *lists_copy(const struct config *config, const struct listed *lists)
{
    struct listed *copy = calloc(config->block.list_count + 1, sizeof *copy);
    for (size_t i = 0; copy && i < config->block.list_count; i++) {
        copy[i] = lists[i];
        blocklist_hold(copy[i].list);
    }
    return copy;
}

void lists_free(const struct config *config, struct listed *lists)
{
    for (size_t i = 0; lists && i < config->block.list_count; i++)
        blocklist_release(lists[i].list);
    free(lists);
}

/* The old checksum goes first, so that a crash leaves no pair that disagrees. */
static bool write_copy(const char *path, const struct buffer *content)
{
    struct checksum_file sum =
        checksum_file_of(path, (struct text){(const char *)content->data, content->size});
    unlink(sum.path);
    return file_replace(path, content->data, content->size) &&
           file_replace(sum.path, sum.content, strlen(sum.content));
}

static void keep_copy(const char *state, const char *url, struct text text)
{
    struct arena arena = {0};
    struct buffer out = {0};
    const char *path = copy_path(&arena, state, url);
    buffer_add_text(&out, heading);
    buffer_add(&out, text.data, text.length);
    errno = ENOMEM;
    if (!path || out.failed || !file_make_folder(state) || !write_copy(path, &out))
        log_warning("cannot keep a downloaded list under %s: %s", state, strerror(errno));
    buffer_free(&out);
    arena_free(&arena);
}

struct blocklist *lists_take_download(const struct config *config, const char *url,
                                      const struct buffer *content, struct problem *problem)
{
    struct source source;
    struct blocklist *list =
        source_from_memory(&source, url, (struct text){(const char *)content->data, content->size},
                           problem)
            ? parse(config, source_text(&source), problem)
            : NULL;
    if (list && !list->names && !list->patterns) {
        problem_describe(problem, "it has no names in it");
        blocklist_release(list);
        list = NULL;
    }
    if (list) {
        list->stamp.modified_ns = (int64_t)time(NULL) * 1000000000;
        keep_copy(config->state, url, source_text(&source));
    }
    source_free(&source);
    return list;
}
