/* Answers a question as a client would get it, and says why. */
#pragma once

#include "server/server.h"

struct explain_request {
    struct question question;
    struct address client;
    /* Called once, perhaps before explain_start returns. It takes over the text. */
    void (*done)(void *context, struct buffer *text);
    void *context;
};

void explain_start(struct server *server, const struct explain_request *request);
/* Ends those under way, each with a word on why. */
void explain_end_all(struct server *server);
