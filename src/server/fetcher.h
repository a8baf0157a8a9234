/* Downloads block lists in the background, one at a time, when their copy is a day old. */
#pragma once

#include "base/list.h"

struct server;

/* Starts on a list that is due, if there is one. */
void fetcher_look(struct server *server);
/* Lets lists that have failed be tried again at once. */
void fetcher_forgive(struct server *server);
/* The callback of the server's `fetched` mailbox. */
void fetcher_take_result(void *server, struct list *item);
/* Ends the download under way, whose result is still delivered. */
void fetcher_stop(struct server *server);
