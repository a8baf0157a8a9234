#include "server/dry_run.h"

#include <stdlib.h>

#include "net/certificate.h"
#include "snapshot/preview.h"

struct dry_run {
    struct job job;
    struct publisher *publisher;
    const struct config_flags *flags;
    struct control_caller *caller;
    struct diagnostics diagnostics;
    struct changes changes;
    bool is_complete;
};

static void compare(struct job *job)
{
    struct dry_run *run = CONTAINER_OF(job, struct dry_run, job);
    const struct snapshot *current = publisher_current(run->publisher);
    struct config *config = config_load(run->flags, &run->diagnostics);
    if (!config)
        buffer_add_text(&run->changes.warnings,
                        "warning: a reload would keep the last good config\n");
    if (config && config->secure_listen_count)
        certificate_check(config->certificate, config->certificate_key, config->user,
                          &run->diagnostics);
    run->is_complete = preview_changes(
        &run->changes, current, config ? config : config_hold(current->config), &run->diagnostics);
}

static void finish(struct job *job)
{
    struct dry_run *run = CONTAINER_OF(job, struct dry_run, job);
    struct control_reply reply = {.status = run->diagnostics.errors || !run->is_complete};
    buffer_add_text(&reply.results, run->changes.details.size || reply.status
                                        ? buffer_text(&run->changes.details)
                                        : "no zone would change\n");
    diagnostics_render(&run->diagnostics, &reply.messages);
    buffer_printf(&reply.messages, "%s%s", buffer_text(&run->changes.warnings),
                  run->is_complete ? "" : "error: the server is stopping, or out of memory\n");
    control_answer(run->caller, &reply);
    diagnostics_free(&run->diagnostics);
    changes_free(&run->changes);
    free(run);
}

bool dry_run_start(struct publisher *publisher, const struct config_flags *flags,
                   struct control_caller *caller)
{
    struct dry_run *run = malloc(sizeof *run);
    if (!run)
        return false;
    *run = (struct dry_run){.job = {.run = compare, .finish = finish},
                            .publisher = publisher,
                            .flags = flags,
                            .caller = caller};
    publisher_add_job(publisher, &run->job);
    return true;
}
