#include "admin/unblocker.h"

#include <errno.h>
#include <stdlib.h>
#include <time.h>

#include "os/file.h"
#include "presentation/name_text.h"

struct unblocker {
    struct environment *environment;
    struct publisher *publisher;
};

struct save {
    struct job job;
    struct config *config;
    struct buffer content, text;
    bool has_run;
    int error;
    unblocker_done *done; /* or NULL */
    void *context;
};

static void write_file(struct job *job)
{
    struct save *save = CONTAINER_OF(job, struct save, job);
    struct arena arena = {0};
    const char *path = path_join(&arena, save->config->state, "allowed");
    errno = ENOMEM;
    int fd = path && !save->content.failed && file_make_folder(save->config->state)
                 ? file_replace_begin_private(path)
                 : -1;
    if (fd < 0 ||
        !file_replace_end(path, fd, file_write(fd, save->content.data, save->content.size)))
        save->error = errno;
    save->has_run = true;
    arena_free(&arena);
}

static void finish(struct job *job)
{
    struct save *save = CONTAINER_OF(job, struct save, job);
    if (!save->has_run)
        write_file(job);
    if (save->error) {
        size_t start = save->text.size;
        buffer_printf(&save->text,
                      "warning: a restart will undo this, as %s/allowed cannot be written: %s\n",
                      save->config->state, strerror(save->error));
        log_verbatim(LOG_LEVEL_WARNING, save->text.failed ? "" : buffer_text(&save->text) + start);
    }
    if (save->done)
        save->done(save->context, false, &save->text);
    else
        buffer_free(&save->text);
    config_release(save->config);
    buffer_free(&save->content);
    free(save);
}

/* Any other byte could mean something to YAML. */
static void add_as_yaml(struct buffer *text, const char *name)
{
    bool is_plain = !name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789._-")];
    buffer_add_text(text, is_plain ? "" : "'");
    for (; *name; name++)
        buffer_printf(text, *name == '\'' ? "'%c" : "%c", *name);
    buffer_add_text(text, is_plain ? "" : "'");
}

static void add_advice_for_follower(const struct environment *environment, struct buffer *text)
{
    if (replica_is_of_hearth(environment_snapshot(environment)->replica))
        buffer_add_text(text, "This is for this server alone. What is done on the primary goes for "
                              "both, and ends only there.\n");
}

static void describe(const struct config *config, const uint8_t *name, uint32_t seconds,
                     bool was_allowed, struct buffer *text)
{
    struct name_text shown = name_display(name);
    if (seconds)
        buffer_printf(text, "%s is allowed for %s, with all names below it", shown.text,
                      duration_text(seconds).text);
    else
        buffer_printf(text,
                      was_allowed ? "%s is no longer allowed" : "%s was not allowed for a while",
                      shown.text);
    log_info("%s", buffer_text(text));
    buffer_add_u8(text, '\n');
    if (!seconds)
        return;
    buffer_add_text(text, "To make it last, have this line under 'block:' in ");
    buffer_add_printable(text, text_of(config->own && !config_sets(config, "block.allow")
                                           ? "the primary's config"
                                       : config->path ? config->path
                                                      : config_default_path()));
    buffer_add_text(text, ":\n  allow: [");
    for (size_t i = 0; i < config->block.main.allow_count; i++) {
        add_as_yaml(text, name_display(config->block.main.allow[i]).text);
        buffer_add_text(text, ", ");
    }
    add_as_yaml(text, shown.text);
    buffer_add_text(text, "]\n");
    if (config->addresses.stops_rebinding)
        buffer_add_text(
            text, "If it needs a private address, put it in resolver.rebinding.allow instead.\n");
}

void unblocker_allow(struct unblocker *unblocker, const uint8_t *name, uint32_t seconds, bool waits,
                     unblocker_done *done, void *context)
{
    uint32_t now = (uint32_t)time(NULL);
    uint8_t lower[NAME_SIZE];
    struct problem problem = {.what = "out of memory"};
    struct buffer text = {0};
    const struct allowances *old = environment_allowances(unblocker->environment);
    name_copy_lower(lower, name_is_wildcard(name) ? name_parent(name) : name);
    const struct allowance *before = allowances_find(old, lower, now);
    if (!*lower)
        problem_describe(&problem, "that is every name; 'hearth pause' suspends all blocking");
    struct save *save = *lower ? calloc(1, sizeof *save) : NULL;
    struct allowances *next =
        save ? allowances_with(old, lower, now + MIN_OF(seconds, UINT32_MAX - now), now, &problem)
             : NULL;
    if (!next) {
        free(save);
        buffer_printf(&text, "%s\n", problem.what);
        done(context, true, &text);
        return;
    }
    struct config *config = environment_snapshot(unblocker->environment)->config;
    describe(config, lower, seconds, before && name_equal(before->name, lower), &text);
    add_advice_for_follower(unblocker->environment, &text);
    environment_set_allowances(unblocker->environment, next);
    *save =
        (struct save){.job = {.run = write_file, .finish = finish}, .config = config_hold(config)};
    allowances_write(next, &save->content);
    if (waits) {
        save->text = text;
        save->done = done;
        save->context = context;
    } else {
        done(context, false, &text);
    }
    publisher_add_job(unblocker->publisher, &save->job);
}

void unblocker_pause(struct unblocker *unblocker, uint32_t seconds, struct buffer *text)
{
    environment_pause_blocking(unblocker->environment, seconds);
    if (seconds)
        buffer_printf(text, "blocking is paused for %s", duration_text(seconds).text);
    else if (environment_paused_seconds(unblocker->environment))
        buffer_add_text(text, "blocking stays paused, by the primary");
    else
        buffer_add_text(text, "blocking is on again");
    log_info("%s", buffer_text(text));
    buffer_add_u8(text, '\n');
    add_advice_for_follower(unblocker->environment, text);
}

void unblocker_restore(struct unblocker *unblocker)
{
    struct arena arena = {0};
    struct buffer content = {0};
    struct problem problem;
    struct allowances *set = NULL;
    const char *path =
        path_join(&arena, environment_snapshot(unblocker->environment)->config->state, "allowed");
    if (path && file_stamp(path).inode &&
        (!file_read(path, &content, &problem) ||
         !allowances_parse((struct text){buffer_text(&content), content.size}, (uint32_t)time(NULL),
                           &set, &problem)))
        log_warning("%s: %s; names that were allowed for a while may be blocked again", path,
                    problem.what);
    environment_set_allowances(unblocker->environment, set);
    buffer_free(&content);
    arena_free(&arena);
}

struct unblocker *unblocker_new(struct environment *environment, struct publisher *publisher)
{
    struct unblocker *unblocker = malloc(sizeof *unblocker);
    if (unblocker)
        *unblocker = (struct unblocker){environment, publisher};
    return unblocker;
}

void unblocker_free(struct unblocker *unblocker)
{
    free(unblocker);
}
