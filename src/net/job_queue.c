#include "net/job_queue.h"

#include "base/macros.h"
#include "os/thread.h"

static void run_job(struct job_queue *queue, struct job *job)
{
    job->run(job);
    mailbox_post(&queue->finished, &job->link);
}

static void *run_jobs(void *context)
{
    struct job_queue *queue = context;
    for (;;) {
        pthread_mutex_lock(&queue->lock);
        while (!queue->handed_over && !queue->is_closed)
            pthread_cond_wait(&queue->changed, &queue->lock);
        struct job *job = queue->handed_over;
        queue->handed_over = NULL;
        pthread_mutex_unlock(&queue->lock);
        if (!job)
            return NULL;
        run_job(queue, job);
    }
}

static void start_next(struct job_queue *queue)
{
    if (queue->is_busy || queue->is_closed || list_is_empty(&queue->waiting))
        return;
    struct job *job = CONTAINER_OF(list_pop(&queue->waiting), struct job, link);
    queue->is_busy = true;
    if (!queue->has_thread)
        queue->has_thread = thread_start(&queue->thread, "hearth-writer", run_jobs, queue);
    /* With no thread to be had, a stalled loop is better than a job that never runs. */
    if (!queue->has_thread) {
        run_job(queue, job);
        return;
    }
    pthread_mutex_lock(&queue->lock);
    queue->handed_over = job;
    pthread_mutex_unlock(&queue->lock);
    pthread_cond_signal(&queue->changed);
}

static void finish_job(void *context, struct list *item)
{
    struct job_queue *queue = context;
    struct job *job = CONTAINER_OF(item, struct job, link);
    queue->count--;
    job->finish(job);
    queue->is_busy = false;
    start_next(queue);
}

bool job_queue_open(struct job_queue *queue, struct event_base *base)
{
    *queue =
        (struct job_queue){.finished = {.capacity = 1, .deliver = finish_job, .context = queue},
                           .lock = PTHREAD_MUTEX_INITIALIZER,
                           .changed = PTHREAD_COND_INITIALIZER};
    list_init(&queue->waiting);
    return mailbox_open(&queue->finished, base);
}

void job_queue_add(struct job_queue *queue, struct job *job)
{
    if (queue->is_closed) {
        job->finish(job);
        return;
    }
    queue->count++;
    list_append(&queue->waiting, &job->link);
    start_next(queue);
}

void job_queue_close(struct job_queue *queue)
{
    pthread_mutex_lock(&queue->lock);
    queue->is_closed = true;
    pthread_mutex_unlock(&queue->lock);
    pthread_cond_signal(&queue->changed);
    if (queue->has_thread)
        pthread_join(queue->thread, NULL);
    queue->has_thread = false;
    mailbox_close(&queue->finished);
    while (queue->count)
        finish_job(queue, list_pop(&queue->waiting));
}
