/* Runs slow work on the writer thread, so that the event loop never waits for a disk. Jobs run one
 * at a time and in order, and each has finished on the loop before the next starts. The caller owns
 * each job. */
#pragma once

#include <pthread.h>

#include "net/mailbox.h"

struct job {
    struct list link;
    void (*run)(struct job *job);    /* on the writer thread; left out once the queue has closed */
    void (*finish)(struct job *job); /* on the event loop; it may free the job, or add it again */
};

struct job_queue {
    struct list waiting;
    size_t count; /* with the one under way */
    struct mailbox finished;
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    struct job *handed_over; /* under the lock, as is `is_closed` for the writer thread */
    bool is_closed, is_busy, has_thread;
};

/* Call job_queue_close in any case. */
bool job_queue_open(struct job_queue *queue, struct event_base *base);
void job_queue_add(struct job_queue *queue, struct job *job);
/* Waits for the job under way, and finishes the others without running them. */
void job_queue_close(struct job_queue *queue);
