#include "server/operation.h"

#include <stdlib.h>
#include <time.h>

#include "presentation/name_text.h"
#include "server/primary.h"
#include "server/request.h"
#include "server/secondary.h"
#include "server/updates.h"

enum { REFUSALS_LOGGED_A_SECOND = 5 };

void operation_free(struct operation *operation)
{
    route_release(&operation->route);
    tsig_free(&operation->tsig);
    free(operation);
}

void operation_finish(struct operation *operation, unsigned rcode, const char *why)
{
    struct occasion occasion;
    struct reply reply;
    server_start_occasion(operation->server, &occasion, route_address(&operation->route));
    reply_reset(&reply);
    reply_fail(&reply, rcode, rcode == RCODE_REFUSED ? EDE_PROHIBITED : EDE_OTHER, why);
    reply.flags = rcode ? 0 : FLAG_AA;
    route_reply(operation->server, &operation->route,
                &(struct answered){&occasion, &operation->query, &reply, operation->wire,
                                   operation->size, &operation->tsig, operation->received});
    operation_free(operation);
}

void operation_refuse(struct operation *operation, unsigned rcode, const char *why)
{
    struct server *server = operation->server;
    const struct query *query = &operation->query;
    struct address client = route_address(&operation->route);
    uint64_t slot = clock_milliseconds() / 1000 * REFUSALS_LOGGED_A_SECOND;
    if (server->refusals_logged < slot + REFUSALS_LOGGED_A_SECOND) {
        server->refusals_logged = MAX_OF(server->refusals_logged, slot) + 1;
        log_info("%s: turned down %s from %s: %s", name_display(query->question.name).text,
                 header_opcode(&query->header) ? opcode_text(header_opcode(&query->header)).text
                                               : rrtype_text(query->question.type).text,
                 address_host_text(&client).text, why);
    }
    operation_finish(operation, rcode, why);
}

const struct catalog_entry *operation_zone(const struct operation *operation)
{
    const struct snapshot *snapshot = operation->server->snapshot;
    uint8_t origin[NAME_SIZE];
    name_copy_lower(origin, operation->query.question.name);
    return operation->query.question.class == CLASS_IN ? catalog_find(&snapshot->catalog, origin)
                                                       : NULL;
}

bool operation_has_key(const struct operation *operation, const struct tsig_key *key)
{
    return operation->tsig.in_use && name_equal(operation->tsig.key.name, key->name);
}

void operation_start(struct server *server, const struct route *route, const uint8_t *wire,
                     size_t size)
{
    struct operation *operation = calloc(1, sizeof *operation + size);
    if (!operation)
        return;
    *operation = (struct operation){.server = server,
                                    .route = route_hold(route),
                                    .received = clock_nanoseconds(),
                                    .size = size};
    struct query *query = &operation->query;
    query_parse(query, memcpy(operation->wire, wire, size), size);
    const struct config *config = server->snapshot->config;
    unsigned rcode = query->tsig_at
                         ? tsig_check_request(&operation->tsig, config->keys, config->key_count,
                                              (struct rdata){wire, (uint16_t)size}, query->tsig_at,
                                              (uint64_t)time(NULL))
                         : RCODE_NOERROR;
    if (rcode) {
        operation_refuse(operation, rcode, tsig_error_text(operation->tsig.error));
    } else if (query->header.counts[SECTION_QUESTION] != 1) {
        query->rcode = RCODE_FORMERR;
        operation_finish(operation, RCODE_FORMERR, "this kind of message has exactly one question");
    } else if (header_opcode(&query->header) == OPCODE_UPDATE) {
        updates_take(operation);
    } else if (header_opcode(&query->header) == OPCODE_NOTIFY) {
        secondary_take_notify(operation);
    } else if (query->question.type == TYPE_AXFR || query->question.type == TYPE_IXFR) {
        primary_take_request(operation);
    } else {
        request_start(server, route, wire, size, &operation->tsig);
        operation_free(operation);
    }
}
