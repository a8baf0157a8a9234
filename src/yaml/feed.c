#include "yaml/feed.h"

#include <semaphore.h>
#include <stdatomic.h>

#include "base/arena.h"
#include "os/thread.h"

enum { BATCHES = 8, BATCH_EVENTS = 512 };

struct batch {
    struct feed_event events[BATCH_EVENTS];
    size_t count; /* only the last batch is not full */
    struct arena strings;
};

/* A ring of batches. The thread has the parser to itself until it is joined. */
struct read_ahead {
    pthread_t thread;
    sem_t empty, filled;
    atomic_bool is_unwanted;
    struct batch batches[BATCHES];
    size_t taken; /* events */
};

static bool parse_event(struct yaml_feed *feed, struct feed_event *event)
{
    yaml_event_t *raw = &feed->raw;
    yaml_event_delete(raw);
    /* Once it has failed, libyaml gives empty events and calls that success. */
    bool parsed = yaml_parser_parse(&feed->parser, raw) && !feed->parser.error;
    *event = (struct feed_event){.type = raw->type,
                                 .line = (uint32_t)raw->start_mark.line,
                                 .column = (uint32_t)raw->start_mark.column};
    if (raw->type == YAML_SCALAR_EVENT) {
        event->anchor = (const char *)raw->data.scalar.anchor;
        event->tag = (const char *)raw->data.scalar.tag;
        event->text = (struct text){(const char *)raw->data.scalar.value, raw->data.scalar.length};
        event->quoted = raw->data.scalar.style != YAML_PLAIN_SCALAR_STYLE;
    } else if (raw->type == YAML_MAPPING_START_EVENT) {
        event->anchor = (const char *)raw->data.mapping_start.anchor;
        event->tag = (const char *)raw->data.mapping_start.tag;
    } else if (raw->type == YAML_SEQUENCE_START_EVENT) {
        event->anchor = (const char *)raw->data.sequence_start.anchor;
        event->tag = (const char *)raw->data.sequence_start.tag;
    } else if (raw->type == YAML_ALIAS_EVENT) {
        event->anchor = (const char *)raw->data.alias.anchor;
    }
    return parsed;
}

/* Copying lets libyaml's strings be freed at once by the thread that made them, which is quick. */
static bool keep_strings(struct arena *arena, struct feed_event *event)
{
    struct text *text = &event->text;
    return (!text->data || (text->data = arena_copy_text(arena, text->data, text->length))) &&
           (!event->anchor ||
            (event->anchor = arena_copy_text(arena, event->anchor, strlen(event->anchor)))) &&
           (!event->tag || (event->tag = arena_copy_text(arena, event->tag, strlen(event->tag))));
}

static bool fill(struct yaml_feed *feed, struct batch *batch)
{
    arena_reset(&batch->strings);
    /* Takes the memory back from the other CPU in one sweep, not with a wait for each event. */
    memset(batch->events, 0, sizeof batch->events);
    for (batch->count = 0; batch->count < BATCH_EVENTS; batch->count++) {
        struct feed_event *event = &batch->events[batch->count];
        if (!parse_event(feed, event) || event->type == YAML_NO_EVENT)
            return false;
        if (!keep_strings(&batch->strings, event)) {
            feed->parser.error = YAML_MEMORY_ERROR;
            return false;
        }
    }
    return true;
}

static void wait_for(sem_t *semaphore)
{
    while (sem_wait(semaphore)) { /* a signal came */
    }
}

static void *run_ahead(void *context)
{
    struct yaml_feed *feed = context;
    struct read_ahead *ahead = feed->ahead;
    for (size_t number = 0, more = true; more; number++) {
        wait_for(&ahead->empty);
        more = !ahead->is_unwanted && fill(feed, &ahead->batches[number % BATCHES]);
        sem_post(&ahead->filled);
    }
    return NULL;
}

static void free_ahead(struct yaml_feed *feed)
{
    for (size_t i = 0; i < BATCHES; i++)
        arena_free(&feed->ahead->batches[i].strings);
    sem_destroy(&feed->ahead->empty);
    sem_destroy(&feed->ahead->filled);
    free(feed->ahead);
    feed->ahead = NULL;
}

/* If it cannot start, the file is read without it. */
static void start_ahead(struct yaml_feed *feed)
{
    if (!(feed->ahead = calloc(1, sizeof *feed->ahead)))
        return;
    sem_init(&feed->ahead->empty, 0, BATCHES);
    sem_init(&feed->ahead->filled, 0, 0);
    if (!thread_start(&feed->ahead->thread, "hearth-yaml", run_ahead, feed))
        free_ahead(feed);
}

static void stop_ahead(struct yaml_feed *feed)
{
    if (!feed->ahead)
        return;
    feed->ahead->is_unwanted = true;
    sem_post(&feed->ahead->empty);
    pthread_join(feed->ahead->thread, NULL);
    free_ahead(feed);
}

static bool take_event(struct read_ahead *ahead, struct feed_event *event)
{
    const struct batch *batch = &ahead->batches[ahead->taken / BATCH_EVENTS % BATCHES];
    size_t at = ahead->taken % BATCH_EVENTS;
    if (!at) {
        if (ahead->taken)
            sem_post(&ahead->empty);
        wait_for(&ahead->filled);
    }
    if (at == batch->count)
        return false;
    *event = batch->events[at];
    ahead->taken++;
    return true;
}

bool yaml_feed_open(struct yaml_feed *feed, struct text text)
{
    if (!yaml_parser_initialize(&feed->parser))
        return false;
    yaml_parser_set_encoding(&feed->parser, YAML_UTF8_ENCODING);
    yaml_parser_set_input_string(&feed->parser, (const unsigned char *)text.data, text.length);
    if (text.length >= FEED_AHEAD_MIN_BYTES && thread_usable_cpus() > 1)
        start_ahead(feed);
    return true;
}

bool yaml_feed_next(struct yaml_feed *feed, struct feed_event *event)
{
    if (feed->ahead && take_event(feed->ahead, event))
        return true;
    stop_ahead(feed);
    feed->has_failed = !parse_event(feed, event);
    return !feed->has_failed;
}

void yaml_feed_close(struct yaml_feed *feed)
{
    stop_ahead(feed);
    yaml_event_delete(&feed->raw);
    yaml_parser_delete(&feed->parser);
}
