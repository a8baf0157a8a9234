/* Carries out an update (RFC 2136) as a job: on the writer thread up to the journal, and then on
 * the event loop for the reply. */
#pragma once

#include "replicate/operation.h"

/* The caller's memory, until `done`. */
struct update_request {
    const uint8_t *zone; /* in lower case */
    const uint8_t *key;  /* its name */
    /* One of these two. Over HTTP, the key has been checked already. */
    struct operation *operation;
    struct message *from_http;
    void (*done)(struct update_request *request);

    unsigned rcode;
    bool has_changed;
    struct problem why;

    /* For updates.c. */
    struct job job;
    struct publisher *publisher;
    struct snapshot *next;
};

/* `done` may be called at once. */
void updates_submit(struct publisher *publisher, struct update_request *request);
/* Takes over the operation. */
void updates_take(struct publisher *publisher, struct operation *operation);
