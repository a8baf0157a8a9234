#include "replicate/operation.h"

#include <stdlib.h>

#include "base/hash.h"
#include "os/clock.h"
#include "presentation/name_text.h"

enum { REFUSALS_LOGGED_A_SECOND = 5 };

struct operation *operation_new(struct operations *shared, const struct route *route,
                                const uint8_t *wire, size_t size)
{
    struct operation *operation = calloc(1, sizeof *operation + size);
    if (!operation)
        return NULL;
    *operation = (struct operation){.shared = shared,
                                    .route = route_hold(route),
                                    .received_ns = clock_nanoseconds(),
                                    .size = size};
    query_parse(&operation->query, memcpy(operation->wire, wire, size), size);
    return operation;
}

void operation_free(struct operation *operation)
{
    route_release(&operation->route);
    tsig_free(&operation->tsig);
    free(operation);
}

void operation_finish(struct operation *operation, unsigned rcode, const char *why)
{
    struct query_context context;
    struct reply reply;
    environment_begin_query(operation->shared->environment, &context,
                            route_address(&operation->route));
    reply_reset(&reply);
    reply_fail(&reply, rcode, rcode == RCODE_REFUSED ? EDE_PROHIBITED : EDE_OTHER, why);
    reply.flags = rcode ? 0 : FLAG_AA;
    responder_reply(operation->shared->responder, &operation->route,
                    &(struct answered){&context, &operation->query, &reply, operation->wire,
                                       operation->size, &operation->tsig, operation->received_ns});
    operation_free(operation);
}

/* A follower with a wrong key asks every second. */
static bool is_worth_logging(struct operations *shared, const char *line)
{
    uint64_t now = clock_milliseconds();
    uint64_t slot = now / 1000 * REFUSALS_LOGGED_A_SECOND;
    uint64_t hash = hash_more(0, line, strlen(line));
    struct logged_refusal *all = shared->recent_refusals;
    struct logged_refusal *kept = all;
    for (size_t i = 1; i < COUNT_OF(shared->recent_refusals) && kept->hash != hash; i++)
        if (all[i].hash == hash || all[i].next_ms < kept->next_ms)
            kept = &all[i];
    if (shared->refusals_logged >= slot + REFUSALS_LOGGED_A_SECOND)
        return false;
    if (kept->hash != hash)
        *kept = (struct logged_refusal){hash, 0};
    if (!log_is_due(&kept->next_ms, now))
        return false;
    shared->refusals_logged = MAX_OF(shared->refusals_logged, slot) + 1;
    return true;
}

void operation_refuse(struct operation *operation, unsigned rcode, const char *why)
{
    const struct query *query = &operation->query;
    struct address client = route_address(&operation->route);
    struct buffer line = {0};
    buffer_printf(&line, "%s: turned down %s from %s: %s", name_display(query->question.name).text,
                  header_opcode(&query->header) ? opcode_text(header_opcode(&query->header)).text
                                                : rrtype_text(query->question.type).text,
                  address_host_text(&client).text, why);
    if (!line.failed && is_worth_logging(operation->shared, buffer_text(&line)))
        log_info("%s", buffer_text(&line));
    buffer_free(&line);
    operation_finish(operation, rcode, why);
}

const struct snapshot *operation_snapshot(const struct operation *operation)
{
    return environment_snapshot(operation->shared->environment);
}

const struct catalog_entry *operation_zone(const struct operation *operation)
{
    const struct snapshot *snapshot = operation_snapshot(operation);
    uint8_t origin[NAME_SIZE];
    name_copy_lower(origin, operation->query.question.name);
    return operation->query.question.class == CLASS_IN ? catalog_find(&snapshot->catalog, origin)
                                                       : NULL;
}

bool operation_has_key(const struct operation *operation, const struct tsig_key *key)
{
    return operation->tsig.in_use && name_equal(operation->tsig.key.name, key->name);
}

const struct address *operation_sender_among(const struct operation *operation,
                                             struct upstreams servers)
{
    struct address sender = route_address(&operation->route);
    for (size_t i = 0; i < servers.count; i++) {
        sender.port = servers.items[i].address.port;
        if (address_equal(&sender, &servers.items[i].address))
            return &servers.items[i].address;
    }
    return NULL;
}
