/* The addresses of `listen`. It owns their UDP and TCP sockets, their workers and the TCP clients,
 * and belongs to the event loop. */
#pragma once

#include "serve/worker.h"

struct listeners;

/* NULL when memory runs out. */
struct listeners *listeners_new(struct event_base *base, const struct worker_setup *workers,
                                struct responder *responder);
/* Closes the sockets and ends the workers. TCP connections last until listeners_free. */
void listeners_stop(struct listeners *listeners);
void listeners_free(struct listeners *listeners);

/* Opens what the config adds and closes what it drops. An address that the host lacks is answered
 * on once it appears, and what it replaces is kept until then. If a port cannot be had, nothing
 * changes. Call it again now and then while listeners_await_address is true. */
bool listeners_update(struct listeners *listeners, const struct config *config,
                      struct problem *problem);
bool listeners_await_address(const struct listeners *listeners);
bool listeners_are_open(const struct listeners *listeners);
/* Starts or stops workers, to the config's number. False if a listener has none. */
bool listeners_start_workers(struct listeners *listeners, const struct config *config);
/* Logs each address that is not answered on, or adds it to an array of struct address. False if
 * that is all of them. */
bool listeners_report_absent(const struct config *config, struct buffer *addresses);
/* A line for each address that is answered on now. */
void listeners_write_addresses(const struct listeners *listeners, struct buffer *out);
