#include "replicate/updates.h"

#include <errno.h>
#include <stdlib.h>
#include <time.h>

#include "presentation/name_text.h"
#include "xfer/update.h"
#include "zone/layer.h"

struct update_job {
    struct job job;
    struct publisher *publisher;
    struct operation *operation;
    unsigned rcode;
    struct problem why;
    struct snapshot *next; /* NULL: nothing has changed */
};

static const struct update_setting *find_rights(const struct operation *operation,
                                                const struct zone_setting *setting)
{
    for (size_t i = 0; i < setting->update_count; i++)
        if (operation_has_key(operation, setting->updates[i].key))
            return &setting->updates[i];
    return NULL;
}

/* The serial reaches the disk first: if the rest then fails, it has only risen for nothing. */
static unsigned commit(struct update_job *update, struct zone *source, struct changeset *changes)
{
    struct operation *operation = update->operation;
    struct composer *composer = publisher_composer(update->publisher);
    const struct snapshot *current = operation_snapshot(operation);
    struct name_text key = name_display(operation->tsig.key.name);
    const uint8_t *origin = zone_origin(source);
    for (size_t i = 0; i < changeset_count(changes); i++)
        changeset_label(changes, changeset_at(changes, i),
                        (struct set_label){key.text, LABEL_UPDATE}, (uint32_t)time(NULL));
    struct zone *updated = zone_change(source, changes);
    struct snapshot *next = updated ? composer_change(composer, current, origin, updated) : NULL;
    zone_release(updated);
    if (!next || !composer_commit_update(composer, next, origin, changes)) {
        problem_describe(&update->why, "it could not be written under %s: %s",
                         current->config->state, next ? strerror(errno) : "out of memory");
        snapshot_free(next);
        return RCODE_SERVFAIL;
    }
    const struct change *first = changeset_at(changes, 0);
    log_info("%s: key %s updated %s %s%s, serial %u", name_display(origin).text, key.text,
             name_display(first->name).text, rrtype_text(first->type).text,
             changeset_count(changes) > 1 ? " and more" : "",
             zone_serial(catalog_find(&next->catalog, origin)->zone));
    update->next = next;
    return RCODE_NOERROR;
}

static unsigned carry_out(struct update_job *update)
{
    const struct operation *operation = update->operation;
    struct problem *why = &update->why;
    const struct snapshot *snapshot = operation_snapshot(operation);
    const struct catalog_entry *entry = operation_zone(operation);
    const struct zone_setting *setting = entry ? snapshot_setting(snapshot, entry->origin) : NULL;
    const struct update_setting *rights = setting ? find_rights(operation, setting) : NULL;
    struct zone *source = rights ? catalog_find(&snapshot->sources, entry->origin)->zone : NULL;
    problem_describe(why, "%s",
                     !setting                 ? "there is no such zone here"
                     : setting->is_member     ? "only a signed update is passed on to the primary"
                     : !setting->update_count ? "the zone takes no updates"
                     : !rights                ? "it is not signed with one of the zone's keys"
                     : !source                ? "the zone has not loaded"
                                              : "the zone is signed, and hearth cannot sign");
    if (!source || source->denials.size)
        return !entry ? RCODE_NOTAUTH : rights && !source ? RCODE_SERVFAIL : RCODE_REFUSED;

    struct message message;
    struct changeset changes = {0};
    unsigned rcode = RCODE_FORMERR;
    if (!message_parse(&message, operation->wire, operation->size) ||
        operation->query.question.type != TYPE_SOA)
        problem_describe(why, "%s",
                         message.fault ? message.fault : "its zone section is not of type SOA");
    else
        rcode = update_plan(source, entry->zone, &message, rights, &changes, why);
    if (!rcode && (changeset_count(&changes) || changes.failed))
        rcode = commit(update, source, &changes);
    changeset_free(&changes);
    message_free(&message);
    return rcode;
}

static void run(struct job *job)
{
    struct update_job *update = CONTAINER_OF(job, struct update_job, job);
    update->rcode = carry_out(update);
}

static void finish(struct job *job)
{
    struct update_job *update = CONTAINER_OF(job, struct update_job, job);
    struct operation *operation = update->operation;
    if (update->next)
        publisher_publish(update->publisher, update->next, operation_zone(operation)->origin);
    if (update->rcode)
        operation_refuse(operation, update->rcode, update->why.what);
    else
        operation_finish(operation, RCODE_NOERROR, NULL);
    free(update);
}

void updates_take(struct publisher *publisher, struct operation *operation)
{
    bool is_full =
        operation->tsig.in_use && publisher_job_count(publisher) >= LIMIT_PENDING_QUERIES;
    struct update_job *update = is_full ? NULL : malloc(sizeof *update);
    if (!update) {
        operation_refuse(operation, RCODE_SERVFAIL,
                         is_full ? "too many updates are waiting for the disk" : "out of memory");
        return;
    }
    *update = (struct update_job){.job = {.run = run, .finish = finish},
                                  .publisher = publisher,
                                  .operation = operation,
                                  .rcode = RCODE_SERVFAIL,
                                  .why.what = "the server is stopping"};
    if (operation->tsig.in_use) {
        publisher_add_job(publisher, &update->job);
        return;
    }
    /* With no key it is refused before it needs the disk, so it takes no place in the queue. */
    run(&update->job);
    finish(&update->job);
}
