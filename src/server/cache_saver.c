#include "server/cache_saver.h"

#include <errno.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "os/file.h"
#include "state/cache_file.h"

/* An SD card wears out with writing. */
enum { SAVE_EVERY_MS = 60 * 60 * 1000 };

struct cache_saver {
    struct publisher *publisher;
    struct cache *cache;
    struct resolver *resolver;
    bool has_started, has_warned;
    bool may_have_file;
    uint64_t saved_changes, next_save_ms;
};

struct save {
    struct job job;
    struct cache_saver *saver;
    struct arena arena;
    const char *folder, *path;
    bool has_image; /* without one, the file is deleted */
    struct cache_image image;
    bool has_run;
    int error;
    struct control_caller *caller; /* of a flush; or NULL */
    struct control_reply reply;
    bool keeps_flushed_names;
};

static const struct config *current_config(const struct cache_saver *saver)
{
    return publisher_current(saver->publisher)->config;
}

static bool is_wanted(const struct config *config)
{
    return config->cache_persists && config->resolver_enabled && config->cache.bytes;
}

static struct cache_scope scope_of(const struct cache_saver *saver)
{
    const struct snapshot *snapshot = publisher_current(saver->publisher);
    return (struct cache_scope){saver->cache,
                                resolver_health(saver->resolver),
                                &snapshot->catalog,
                                settings_digest(&snapshot->config->resolver),
                                config_stale_seconds(snapshot->config),
                                clock_moment()};
}

static void restore(struct cache_saver *saver, const char *path)
{
    struct buffer content = {0};
    struct problem problem;
    struct cache_scope scope = scope_of(saver);
    size_t count = 0;
    /* Otherwise the resolver would take its first date for a jump, and drop what is restored. */
    resolver_set_date(saver->resolver, (uint32_t)time(NULL), clock_nanoseconds());
    enum cache_restore outcome =
        file_read(path, &content, &problem)
            ? cache_file_restore(cursor_over(content.data, content.size), &scope, &count, &problem)
            : CACHE_DAMAGED;
    buffer_free(&content);
    if (outcome == CACHE_OUTDATED)
        log_info("%s is not used, as %s", path, problem.what);
    else if (outcome == CACHE_DAMAGED)
        log_warning("%s: %s; this costs only cached answers", path, problem.what);
    if (count)
        log_info("restored %zu %s of the cache", count, count == 1 ? "entry" : "entries");
    /* A file that was of no use is replaced at the next chance. */
    saver->saved_changes = saver->cache->changes - (outcome != CACHE_RESTORED);
}

static void write_file(struct job *job)
{
    struct save *save = CONTAINER_OF(job, struct save, job);
    save->has_run = true;
    if (save->has_image) {
        file_make_folder(save->folder);
        int fd = file_replace_begin_private(save->path);
        if (file_replace_end(save->path, fd, fd >= 0 && cache_image_write(&save->image, fd)))
            return;
        save->error = errno;
    }
    /* Deleting works on a full disk too. */
    if ((save->caller || !save->has_image) && unlink(save->path) && !access(save->path, F_OK)) {
        save->error = errno;
        save->keeps_flushed_names = true;
    }
}

static void finish(struct job *job)
{
    struct save *save = CONTAINER_OF(job, struct save, job);
    struct cache_saver *saver = save->saver;
    if (!save->has_run)
        write_file(job);
    if (save->error && !saver->has_warned)
        log_warning("cannot %s %s: %s; this affects only the cache after a restart",
                    save->has_image ? "write" : "delete", save->path, strerror(save->error));
    saver->has_warned = save->error;
    saver->saved_changes -= save->error && save->has_image;
    save->reply.status |= save->keeps_flushed_names;
    if (save->caller && save->keeps_flushed_names)
        buffer_printf(&save->reply.messages,
                      "error: cannot replace %s: %s; a restart may bring the names back\n",
                      save->path, strerror(save->error));
    if (save->caller)
        control_answer(save->caller, &save->reply);
    cache_image_free(&save->image);
    arena_free(&save->arena);
    free(save);
}

/* NULL when memory runs out. */
static struct save *new_save(struct cache_saver *saver)
{
    const struct config *config = current_config(saver);
    struct save *save = calloc(1, sizeof *save);
    if (!save)
        return NULL;
    save->job = (struct job){.run = write_file, .finish = finish};
    save->saver = saver;
    save->folder = arena_copy_text(&save->arena, config->state, strlen(config->state));
    save->path = path_join(&save->arena, config->state, "cache");
    if (!save->folder || !save->path) {
        arena_free(&save->arena);
        free(save);
        return NULL;
    }
    saver->may_have_file = save->has_image = is_wanted(config);
    saver->saved_changes = saver->cache->changes;
    saver->next_save_ms = clock_milliseconds() + SAVE_EVERY_MS;
    if (save->has_image) {
        struct cache_scope scope = scope_of(saver);
        cache_image_take(&save->image, &scope);
    }
    return save;
}

static void save_now(struct cache_saver *saver)
{
    struct save *save = new_save(saver);
    if (save)
        publisher_add_job(saver->publisher, &save->job);
    else
        log_warning("cannot save the cache: out of memory");
}

static bool has_news(const struct cache_saver *saver)
{
    return saver->has_started && is_wanted(current_config(saver)) &&
           saver->saved_changes != saver->cache->changes;
}

void cache_saver_restore(struct cache_saver *saver)
{
    const struct config *config = current_config(saver);
    struct arena arena = {0};
    const char *path = path_join(&arena, config->state, "cache");
    saver->has_started = true;
    saver->next_save_ms = clock_milliseconds() + SAVE_EVERY_MS;
    saver->may_have_file = path && !access(path, F_OK);
    if (saver->may_have_file && is_wanted(config))
        restore(saver, path);
    arena_free(&arena);
}

void cache_saver_configure(struct cache_saver *saver)
{
    /* The file tells where the household has been, so it does not outlive the setting. */
    if (saver->may_have_file && !is_wanted(current_config(saver))) {
        save_now(saver);
        saver->saved_changes--;
    }
}

void cache_saver_save_if_due(struct cache_saver *saver)
{
    if (has_news(saver) && clock_milliseconds() >= saver->next_save_ms)
        save_now(saver);
}

void cache_saver_follow_flush(struct cache_saver *saver, struct control_caller *caller,
                              struct control_reply *reply)
{
    struct save *save = saver->may_have_file ? new_save(saver) : NULL;
    if (!save) {
        if (saver->may_have_file)
            buffer_add_text(&reply->messages,
                            "warning: out of memory; a crash may bring the names back\n");
        control_answer(caller, reply);
        return;
    }
    save->caller = caller;
    save->reply = *reply;
    publisher_add_job(saver->publisher, &save->job);
}

struct cache_saver *cache_saver_new(struct publisher *publisher, struct cache *cache,
                                    struct resolver *resolver)
{
    struct cache_saver *saver = malloc(sizeof *saver);
    if (saver)
        *saver = (struct cache_saver){.publisher = publisher, .cache = cache, .resolver = resolver};
    return saver;
}

void cache_saver_free(struct cache_saver *saver)
{
    if (saver && has_news(saver))
        save_now(saver);
    free(saver);
}
