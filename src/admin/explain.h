/* Answers a question as a client would get it, and says why. It owns the explanations that wait for
 * the resolver, and runs on the event loop. */
#pragma once

#include "admin/subjects.h"

struct explain_request {
    struct question question;
    struct address client;
    /* Called once, perhaps before explainer_start returns. It takes over the text. */
    void (*done)(void *context, struct buffer *text);
    void *context;
    /* Optional, for a device that has no address yet: its MAC address. */
    struct mac mac;
};

struct explainer;

/* NULL when memory runs out. */
struct explainer *explainer_new(const struct admin_subjects *subjects);
/* Ends the explanations under way first. */
void explainer_free(struct explainer *explainer);

void explainer_start(struct explainer *explainer, const struct explain_request *request);
size_t explainer_pending(const struct explainer *explainer);
/* Ends those under way, each with a word on why. */
void explainer_end_all(struct explainer *explainer);
