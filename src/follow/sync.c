#include "follow/sync.h"

#include <errno.h>
#include <stdlib.h>

#include "follow/catalog_zone.h"
#include "follow/manifest.h"
#include "follow/store.h"
#include "presentation/name_text.h"
#include "xfer/connection.h"

/* A lost SYN is tried again as a new connection, and so without the kernel's back-off. */
enum { CONNECT_MS = 1000 };

struct download {
    struct buffer bytes;
    size_t soa_count;
    uint32_t serial;
};

static bool take_records(const struct message *message, struct download *download,
                         struct problem *problem)
{
    for (const struct record *record = message->records; record < message->records + message->count;
         record++) {
        if (record->section != SECTION_ANSWER)
            continue;
        if (record->type == TYPE_SOA && record->rdata.size > SOA_SERIAL_FROM_END) {
            download->soa_count++;
            download->serial = soa_serial(record->rdata);
        } else if (record->type == TYPE_BYTES) {
            buffer_add(&download->bytes, record->rdata.data, record->rdata.size);
        }
    }
    return (download->soa_count && message->header.counts[SECTION_ANSWER] &&
            !download->bytes.failed && download->bytes.size <= LIMIT_FILE_BYTES) ||
           problem_set(problem, download->bytes.size ? "what it sends is too large"
                                                     : "its reply is no transfer");
}

/* With the serial that we have, the primary sends its SOA alone. */
static bool receive(struct connection *connection, uint32_t held, struct download *download)
{
    bool going = true;
    while (going && download->soa_count < 2 && !(held && download->serial == held)) {
        struct message message;
        going = connection_receive(connection, &message) &&
                take_records(&message, download, connection->problem);
        message_free(&message);
    }
    return going && (!connection->tsig.unsigned_count ||
                     problem_set(connection->problem, "its last message is not signed"));
}

static bool take_part(struct sync *sync, struct connection *connection, struct part *part)
{
    const struct part *old = part->flags & PART_WITHHELD ? NULL : replica_find(sync->old, part);
    if (old && (!part->digest || (old->content_digest == part->digest && !sync->saves_all))) {
        part_hold(old);
        part->zone = old->zone;
        part->list = old->list;
        part->content_digest = old->content_digest;
    }
    if (!part->digest || part->content_digest)
        return true;
    uint8_t name[NAME_SIZE];
    struct download download = {0};
    manifest_name_of_part(sync->config->follow->catalog.name, part->id, name);
    bool is_taken =
        connection_ask(connection, name, TYPE_AXFR, (struct rrset){0}) &&
        receive(connection, 0, &download) &&
        part_read(part, cursor_over(download.bytes.data, download.bytes.size), &sync->problem);
    if (is_taken && !store_save_part(sync->config, part, &download.bytes))
        sync->save_error = errno;
    buffer_free(&download.bytes);
    return is_taken;
}

/* Our SOA tells the primary what is in service here: its serial, and in `minimum` any mistakes. */
static bool ask_for_manifest(struct sync *sync, struct connection *connection,
                             struct download *download)
{
    uint8_t name[NAME_SIZE];
    uint8_t soa[2 + 2 + SOA_SERIAL_FROM_END] = {0, 2 + SOA_SERIAL_FROM_END};
    uint32_t held =
        replica_is_of_hearth(sync->old) && replica_is_whole(sync->old) && !sync->saves_all
            ? sync->old->serial
            : 0;
    store_u32(soa + sizeof soa - SOA_SERIAL_FROM_END, held);
    store_u32(soa + sizeof soa - 4, sync->has_mistakes);
    manifest_name(sync->config->follow->catalog.name, name);
    return connection_ask(connection, name, TYPE_IXFR,
                          (struct rrset){soa, 0, sizeof soa, TYPE_SOA}) &&
           receive(connection, held, download);
}

static bool take_manifest(struct sync *sync, struct connection *connection)
{
    struct download download = {0};
    bool going =
        ask_for_manifest(sync, connection, &download) &&
        (!download.bytes.size || (sync->next = manifest_read(&download.bytes, &sync->problem)));
    buffer_free(&download.bytes);
    for (size_t i = 0; going && i < replica_count(sync->next); i++)
        going = take_part(sync, connection, replica_at(sync->next, i));
    if (!going) {
        replica_release(sync->next);
        sync->next = NULL;
    }
    return going;
}

/* True if a primary has turned the question down, and so may be no hearth any more. */
static bool sync_with_hearth(struct sync *sync)
{
    const struct zone_setting *setting = &sync->config->follow->catalog;
    struct connection *connection = malloc(sizeof *connection);
    bool is_refused = false;
    problem_describe(&sync->problem, "out of memory");
    for (size_t i = 0; connection && !sync->succeeded && i < setting->primaries.count; i++) {
        sync->from = setting->primaries.items[i].address;
        connection_open(connection, sync->config, &sync->from, setting->primary_key,
                        &sync->pull.cancelled, &sync->problem);
        connection->connect_ms = CONNECT_MS;
        sync->succeeded = take_manifest(sync, connection);
        is_refused |= connection->rcode && connection->rcode != RCODE_SERVFAIL;
        connection_close(connection);
    }
    free(connection);
    return is_refused && !sync->succeeded;
}

static void sync_with_catalog(struct sync *sync)
{
    struct pull *pull = &sync->pull;
    struct problem problem;
    pull->config = sync->config;
    pull->setting = &sync->config->follow->catalog;
    pull->origin = pull->setting->name;
    pull->old = sync->old ? sync->old->catalog : NULL;
    pull->is_checked_first = true;
    pull_run(pull);
    sync->from = pull->from;
    sync->problem = pull->problem;
    const struct zone *catalog = pull->zone ? pull->zone : pull->old;
    /* Another server that passes on a hearth's catalog offers the parts, but has none. */
    bool has_parts = pull->succeeded && catalog && pull->setting->primary_key &&
                     catalog_zone_has_parts(catalog) && !sync_with_hearth(sync);
    if (!has_parts && pull->zone && !(sync->next = replica_of_catalog(pull->zone, &problem)))
        problem_describe(&sync->problem,
                         "the catalog is broken, so the zones stay as they were: %.300s",
                         problem.what);
    else if (!has_parts)
        sync->succeeded = pull->succeeded;
    if (!pull->succeeded && pull->was_refused)
        problem_describe(
            &sync->problem,
            "%.150s for %.100s; check its 'transfer', the key, and the name in 'catalog'",
            pull->problem.what, name_display(pull->origin).text);
    zone_release(pull->zone);
}

void sync_run(struct sync *sync)
{
    if (!replica_is_of_hearth(sync->old) || !sync->config->follow->catalog.primary_key ||
        sync_with_hearth(sync))
        sync_with_catalog(sync);
    if (sync->next && !store_save(sync->config, sync->next, sync->old))
        sync->save_error = errno;
    else if (sync->succeeded && sync->touches)
        store_touch(sync->config, sync->next ? sync->next : sync->old);
    else if (!sync->succeeded && sync->old)
        sync->copy_age = store_age(sync->config, sync->old);
}
