/* The control socket, `control` under the state folder. A request is one line. The reply is a line
 * with the exit status and the size of the results; the results; and then messages. The server's
 * side owns its callers and runs on the event loop. */
#pragma once

#include <event2/event.h>

#include "base/list.h"
#include "base/problem.h"
#include "base/text.h"

enum { CONTROL_REQUEST_BYTES = 2048 };

struct control_reply {
    int status;
    struct buffer results, messages;
};

void control_reply_free(struct control_reply *reply);
/* For the commands. Waits for as long as the server takes. */
bool control_call(const char *state, const char *request, struct control_reply *reply,
                  struct problem *problem);

/* The server's side. A caller stays valid until it is answered, even if it has hung up. */
struct control_caller;

struct control {
    struct event_base *base;
    void (*on_request)(void *context, struct control_caller *caller, struct text request);
    void *context;
    struct list callers;
    struct acceptor *acceptor; /* NULL: not listening */
    int folder;
};

/* Only the socket's owner can connect. One that another server listens on is left alone. */
bool control_listen(struct control *control, const char *state, struct problem *problem);
void control_stop_listening(struct control *control);
/* Frees the reply. */
void control_answer(struct control_caller *caller, struct control_reply *reply);
/* Drops every caller, answered or not. */
void control_close(struct control *control);
