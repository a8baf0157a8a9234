#include "server/updates.h"

#include <errno.h>
#include <time.h>

#include "dns/name_text.h"
#include "xfer/update.h"
#include "zone/layer.h"

static const struct update_setting *find_rights(const struct operation *operation,
                                                const struct zone_setting *setting)
{
    for (size_t i = 0; i < setting->update_count; i++)
        if (operation_has_key(operation, setting->updates[i].key))
            return &setting->updates[i];
    return NULL;
}

/* The serial reaches the disk first: if the rest then fails, it has only risen for nothing. */
static unsigned commit(struct operation *operation, struct zone *source, struct changeset *changes,
                       struct problem *why)
{
    struct server *server = operation->server;
    const struct snapshot *current = server->snapshot;
    struct name_text key = name_display(operation->tsig.key.name);
    const uint8_t *origin = zone_origin(source);
    for (size_t i = 0; i < changeset_count(changes); i++)
        changeset_label(changes, changeset_at(changes, i),
                        (struct set_label){key.text, LABEL_UPDATE}, (uint32_t)time(NULL));
    struct zone *updated = zone_change(source, changes);
    struct snapshot *next =
        updated ? snapshot_with(current, origin, updated, &server->stores) : NULL;
    zone_release(updated);
    const char *failure =
        !next                            ? "out of memory"
        : server->stores.serials.unsaved ? strerror(server->stores.serials.error)
        : !journal_append(journals_find(&server->stores.journals, origin), changes,
                          catalog_find(&current->files->catalog, origin)->zone)
            ? strerror(errno)
            : NULL;
    if (failure) {
        problem_describe(why, "it could not be written under %s: %s", current->config->state,
                         failure);
        snapshot_free(next);
        return RCODE_SERVFAIL;
    }
    const struct change *first = changeset_at(changes, 0);
    log_info("%s: key %s updated %s %s%s, serial %u", name_display(origin).text, key.text,
             name_display(first->name).text, rrtype_text(first->type).text,
             changeset_count(changes) > 1 ? " and more" : "",
             zone_serial(catalog_find(&next->catalog, origin)->zone));
    publish_zone(server, next, origin);
    return RCODE_NOERROR;
}

static unsigned carry_out(struct operation *operation, struct problem *why)
{
    const struct snapshot *snapshot = operation->server->snapshot;
    const struct catalog_entry *entry = operation_zone(operation);
    const struct zone_setting *setting = entry ? snapshot_setting(snapshot, entry->origin) : NULL;
    const struct update_setting *rights = setting ? find_rights(operation, setting) : NULL;
    struct zone *source = rights ? catalog_find(&snapshot->sources, entry->origin)->zone : NULL;
    problem_describe(why, "%s",
                     !setting                 ? "there is no such zone here"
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
        rcode = update_plan(source, &message, rights, &changes, why);
    if (!rcode && (changeset_count(&changes) || changes.failed))
        rcode = commit(operation, source, &changes, why);
    changeset_free(&changes);
    message_free(&message);
    return rcode;
}

static void take_turn(struct server *server, struct turn *turn)
{
    struct operation *operation = CONTAINER_OF(turn, struct operation, turn);
    struct problem why = {.what = "the server is stopping"};
    unsigned rcode = server->stopping ? RCODE_SERVFAIL : carry_out(operation, &why);
    if (rcode)
        operation_refuse(operation, rcode, why.what);
    else
        operation_finish(operation, rcode, NULL);
}

void updates_take(struct operation *operation)
{
    operation->turn.take = take_turn;
    /* One with no key will be refused before it needs the stores. */
    if (!operation->tsig.in_use)
        take_turn(operation->server, &operation->turn);
    else if (operation->server->turn_count >= LIMIT_PENDING_QUERIES)
        operation_refuse(operation, RCODE_SERVFAIL, "too many updates wait for a reload to end");
    else
        publish_await_turn(operation->server, &operation->turn);
}
