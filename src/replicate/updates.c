#include "replicate/updates.h"

#include <errno.h>
#include <stdlib.h>
#include <time.h>

#include "presentation/name_text.h"
#include "xfer/update.h"
#include "zone/layer.h"

static const struct update_setting *find_rights(const struct update_request *update,
                                                const struct zone_setting *setting)
{
    for (const struct update_setting *rights = setting->updates;
         rights && rights < setting->updates + setting->update_count; rights++)
        if (update->operation ? operation_has_key(update->operation, rights->key)
                              : rights->takes_http && name_equal(rights->key->name, update->key))
            return rights;
    return NULL;
}

/* The serial reaches the disk first: if the rest then fails, it has only risen for nothing. */
static unsigned commit(struct update_request *update, struct zone *source,
                       struct changeset *changes)
{
    struct composer *composer = publisher_composer(update->publisher);
    const struct snapshot *current = publisher_current(update->publisher);
    struct name_text key = name_display(update->key);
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

static unsigned apply(struct update_request *update, struct zone *source, const struct zone *served,
                      const struct update_setting *rights)
{
    const struct operation *operation = update->operation;
    struct message message = {0};
    struct changeset changes = {0};
    unsigned rcode = RCODE_FORMERR;
    if (operation && (!message_parse(&message, operation->wire, operation->size) ||
                      operation->query.question.type != TYPE_SOA))
        problem_describe(&update->why, "%s",
                         message.fault ? message.fault : "its zone section is not of type SOA");
    else
        rcode = update_plan(source, served, operation ? &message : update->from_http, rights,
                            &changes, &update->why);
    if (!rcode && (changeset_count(&changes) || changes.failed))
        rcode = commit(update, source, &changes);
    changeset_free(&changes);
    message_free(&message);
    return rcode;
}

static void run(struct job *job)
{
    struct update_request *update = CONTAINER_OF(job, struct update_request, job);
    const struct snapshot *snapshot = publisher_current(update->publisher);
    const struct catalog_entry *entry = update->operation
                                            ? operation_zone(update->operation)
                                            : catalog_find(&snapshot->catalog, update->zone);
    const struct zone_setting *setting = entry ? snapshot_setting(snapshot, entry->origin) : NULL;
    const struct update_setting *rights = setting ? find_rights(update, setting) : NULL;
    struct zone *source = rights ? catalog_find(&snapshot->sources, entry->origin)->zone : NULL;
    problem_describe(&update->why, "%s",
                     !setting                 ? "there is no such zone here"
                     : setting->is_member     ? "only a signed update is passed on to the primary"
                     : !setting->update_count ? "the zone takes no updates"
                     : !rights && update->from_http ? "that key has no 'http: true' for the zone"
                     : !rights                      ? "it is not signed with one of the zone's keys"
                     : !source                      ? "the zone has not loaded"
                               : "the zone's file is signed, and hearth cannot sign it again");
    update->zone = entry ? entry->origin : NULL;
    update->rcode = source && !source->denials.size ? apply(update, source, entry->zone, rights)
                    : !entry                        ? RCODE_NOTAUTH
                    : rights && !source             ? RCODE_SERVFAIL
                                                    : RCODE_REFUSED;
}

static void finish(struct job *job)
{
    struct update_request *update = CONTAINER_OF(job, struct update_request, job);
    update->has_changed = update->next;
    if (update->next)
        publisher_publish(update->publisher, update->next, update->zone);
    update->done(update);
}

void updates_submit(struct publisher *publisher, struct update_request *request)
{
    request->job = (struct job){.run = run, .finish = finish};
    request->publisher = publisher;
    request->next = NULL;
    request->rcode = RCODE_SERVFAIL;
    problem_describe(&request->why, "the server is stopping");
    /* With no key it is refused before it needs the disk, so it takes no place in the queue. */
    if (!request->key) {
        run(&request->job);
    } else if (publisher_job_count(publisher) >= LIMIT_PENDING_QUERIES) {
        problem_describe(&request->why, "too many updates are waiting for the disk");
    } else {
        publisher_add_job(publisher, &request->job);
        return;
    }
    finish(&request->job);
}

static void reply(struct update_request *update)
{
    if (update->rcode)
        operation_refuse(update->operation, update->rcode, update->why.what);
    else
        operation_finish(update->operation, RCODE_NOERROR, NULL);
    free(update);
}

void updates_take(struct publisher *publisher, struct operation *operation)
{
    struct update_request *update = malloc(sizeof *update);
    if (!update) {
        operation_refuse(operation, RCODE_SERVFAIL, "out of memory");
        return;
    }
    *update =
        (struct update_request){.key = operation->tsig.in_use ? operation->tsig.key.name : NULL,
                                .operation = operation,
                                .done = reply};
    updates_submit(publisher, update);
}
