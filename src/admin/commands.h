/* Carries out the requests of `hearth reload`, `status`, `flush`, `pause` and `explain`. It owns
 * the control socket, and runs on the event loop. */
#pragma once

#include "admin/explain.h"
#include "admin/signing_tasks.h"
#include "net/control.h"
#include "serve/listener.h"

struct commands;

struct commands_setup {
    struct event_base *base;
    struct admin_subjects subjects;
    struct explainer *explainer;
    const struct listeners *listeners;
    struct signing_tasks *signing;
    /* Starts a reload, and answers the caller when it has ended. False when memory runs out. */
    bool (*reload)(void *context, struct control_caller *caller, bool is_dry_run);
    /* Takes over the reply to a flush, and sends it once the saved cache has followed. */
    void (*on_flushed)(void *context, struct control_caller *caller, struct control_reply *reply);
    void *context;
};

/* NULL when memory runs out. */
struct commands *commands_new(const struct commands_setup *setup);
void commands_free(struct commands *commands);
/* Opens the socket under `state`, or moves it there. A failure is a warning. */
void commands_listen(struct commands *commands, const char *state);
bool commands_are_listening(const struct commands *commands);
