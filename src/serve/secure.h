/* The addresses of `listen` that speak TLS or HTTPS, and their certificate, which it follows on the
 * disk. Whatever fails here leaves plain DNS alone. It owns the sockets and the connections, and
 * belongs to the event loop. */
#pragma once

#include "http/server.h"
#include "serve/request.h"

struct secure;

struct secure_setup {
    struct event_base *base;
    struct publisher *publisher;
    struct requests *requests;
    http_handler *on_request;
    void *context;
};

/* NULL when memory runs out. */
struct secure *secure_new(const struct secure_setup *setup);
/* The publisher must have stopped. */
void secure_free(struct secure *secure);

/* At the start, before privileges are dropped. It waits for the disk. */
void secure_load_certificate(struct secure *secure, const struct config *config);
/* Opens what the config adds and closes what it drops. False if an address cannot be had; a later
 * call tries again. */
bool secure_update(struct secure *secure, const struct config *config, struct problem *problem);
/* Looks at the files now, and not only within two seconds. */
void secure_check_certificate(struct secure *secure);

struct certificate_state {
    time_t expires; /* 0: there is none */
    /* Why the files as they stand are not in use, or an address is missing; or NULL. */
    const char *error;
};
struct certificate_state secure_state(const struct secure *secure);
