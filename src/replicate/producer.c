#include "replicate/producer.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/hash.h"
#include "dns/collect.h"
#include "follow/catalog_zone.h"
#include "os/clock.h"
#include "presentation/encoding.h"
#include "snapshot/offers.h"
#include "state/frames.h"

enum { RECORD_BYTES = 16000, AWAY_AFTER_MS = 5000 };

const char *const agreement_names[] = {"unknown", "agrees", "behind", "away"};

struct follower {
    struct address address;
    uint64_t heard_ms;
    uint64_t version; /* of what was in service here then */
    bool agreed;
};

struct producer {
    struct primary *primary;
    struct buffer followers;
};

/* The bytes of one transfer. */
struct part_stream {
    struct part_writer writer; /* holds its part; has ended from the start for the manifest */
    struct buffer bytes;
    size_t sent;
    uint32_t records;
    uint8_t origin[NAME_SIZE];
};

struct request {
    const struct operation *operation;
    struct part_stream *stream;
    uint64_t id;
};

static void free_stream(void *context)
{
    struct part_stream *stream = context;
    part_release(&stream->writer.part);
    buffer_free(&stream->bytes);
    free(stream);
}

/* Records are numbered, so that any client can put them in order. */
static void refill(void *context, struct buffer *sets)
{
    struct part_stream *stream = context;
    uint8_t data[2 + RECORD_BYTES];
    uint8_t name[NAME_SIZE];
    char label[16];
    if (stream->sent == stream->bytes.size) {
        stream->sent = stream->bytes.size = 0;
        part_write_more(&stream->writer, &stream->bytes);
    }
    uint16_t size = (uint16_t)MIN_OF(stream->bytes.size - stream->sent, (size_t)RECORD_BYTES);
    if (!size || stream->bytes.failed)
        return;
    label[0] = (char)snprintf(label + 1, sizeof label - 1, "%u", stream->records++);
    name_join(name, (const uint8_t *)label, strlen(label), stream->origin);
    store_u16(data, size);
    memcpy(data + 2, stream->bytes.data + stream->sent, size);
    stream->sent += size;
    frames_add_set(sets, name, (struct rrset){data, 0, (uint16_t)(size + 2), TYPE_BYTES});
}

static void send_stream(struct producer *producer, struct operation *operation,
                        struct part_stream *stream, uint32_t serial, bool is_wanted)
{
    struct zone_builder builder;
    builder_init(&builder, stream->origin);
    catalog_zone_add_apex(&builder, (const uint8_t *)"\7invalid", serial);
    struct sender sender = {.zone = builder_finish(&builder),
                            .kind = is_wanted ? TRANSFER_CHANGES : TRANSFER_SOA_ONLY,
                            .refill = refill,
                            .context = stream};
    builder_free(&builder);
    if (!sender.zone) {
        free_stream(stream);
        operation_refuse(operation, RCODE_SERVFAIL, "out of memory");
        return;
    }
    frames_add_set(&sender.changes, stream->origin, node_rrset(sender.zone->apex, TYPE_NS));
    primary_send(producer->primary, operation, &sender, free_stream);
}

/* A zone with a `transfer` of its own goes only to those that it names. */
static bool is_withheld(const struct operation *operation, const struct part *part)
{
    const struct transfer_setting *own =
        &snapshot_setting(operation_snapshot(operation), part->origin)->transfer;
    return part->kind == PART_ZONE && own->allowed && primary_objection(operation, own);
}

static void list_part(void *context, struct part *part)
{
    const struct request *request = context;
    if (is_withheld(request->operation, part)) {
        part->flags = PART_WITHHELD;
        part->digest = 0;
    }
    manifest_add_part(&request->stream->bytes, part);
}

static void add_to_version(void *version, struct part *part)
{
    *(uint64_t *)version = hash_mix(hash_mix(*(uint64_t *)version, part->id), part->digest);
}

/* Changes whenever any follower's manifest does. */
static uint64_t version_of(const struct environment *environment)
{
    struct buffer head = {0};
    struct manifest_moment moment = environment_moment(environment);
    manifest_begin(&head, environment_snapshot(environment)->config, &moment);
    uint64_t version = hash_more(0, head.data, head.size);
    buffer_free(&head);
    offers_visit_parts(environment_snapshot(environment), add_to_version, &version);
    return version;
}

/* At the limit, the one that has been silent for longest gives way. */
static void note_follower(struct producer *producer, const struct operation *operation, bool agrees)
{
    struct follower heard = {route_address(&operation->route), clock_milliseconds(),
                             version_of(operation->shared->environment), agrees};
    struct follower *all = BUFFER_ITEMS(&producer->followers, struct follower);
    size_t count = BUFFER_COUNT(&producer->followers, struct follower);
    size_t place = 0;
    heard.address.port = 0;
    for (size_t i = 0; i < count && !address_equal(&all[place].address, &heard.address); i++)
        if (address_equal(&all[i].address, &heard.address) || all[i].heard_ms < all[place].heard_ms)
            place = i;
    if (count && (count == LIMIT_FOLLOWERS || address_equal(&all[place].address, &heard.address))) {
        all[place] = heard;
        return;
    }
    log_info("%s follows this server", address_host_text(&heard.address).text);
    buffer_add(&producer->followers, &heard, sizeof heard);
}

static void send_manifest(struct producer *producer, struct operation *operation,
                          struct part_stream *stream)
{
    struct message message;
    struct manifest_moment moment = environment_moment(operation->shared->environment);
    manifest_begin(&stream->bytes, operation_snapshot(operation)->config, &moment);
    offers_visit_parts(operation_snapshot(operation), list_part,
                       &(struct request){operation, stream, 0});
    uint32_t serial = manifest_end(&stream->bytes);
    const struct record *soa = message_parse(&message, operation->wire, operation->size)
                                   ? message_find(&message, SECTION_AUTHORITY, NULL, TYPE_SOA)
                                   : NULL;
    bool is_current = soa && soa_serial(soa->rdata) == serial;
    if (soa)
        note_follower(producer, operation, is_current && !soa_minimum(soa->rdata));
    message_free(&message);
    stream->writer.has_ended = true;
    send_stream(producer, operation, stream, serial, !is_current);
}

static void pick_part(void *context, struct part *part)
{
    const struct request *request = context;
    if (part->id != request->id || !part->digest || request->stream->writer.part.digest ||
        is_withheld(request->operation, part))
        return;
    part_hold(part);
    request->stream->writer.part = *part;
}

static void send_part(struct producer *producer, struct operation *operation,
                      struct part_stream *stream)
{
    struct buffer id = {0};
    if (encoding_decode(ENCODING_HEX,
                        (struct text){(const char *)stream->origin + 1, *stream->origin}, &id))
        offers_visit_parts(
            operation_snapshot(operation), pick_part,
            &(struct request){operation, stream,
                              frames_read_u64(&(struct cursor){id.data, id.size, 0, NULL})});
    buffer_free(&id);
    if (stream->writer.part.digest) {
        send_stream(producer, operation, stream, (uint32_t)stream->writer.part.digest, true);
        return;
    }
    free_stream(stream);
    operation_refuse(operation, RCODE_SERVFAIL, "there is no such part any more");
}

bool producer_take_request(struct producer *producer, struct operation *operation)
{
    const struct snapshot *snapshot = operation_snapshot(operation);
    const uint8_t *name = operation->query.question.name;
    uint8_t manifest[NAME_SIZE];
    if (!config_offers_parts(snapshot->config))
        return false;
    manifest_name(snapshot->config->catalog_name, manifest);
    if (!name_is_within(name, manifest) || name_length(name) > name_length(manifest) + 1 + 16)
        return false;
    const char *objection = operation->route.tcp
                                ? primary_objection(operation, &snapshot->config->transfer)
                                : "this needs TCP";
    struct part_stream *stream =
        objection || snapshot->files->may_be_unmounted ? NULL : calloc(1, sizeof *stream);
    if (!stream) {
        operation_refuse(operation, objection ? RCODE_REFUSED : RCODE_SERVFAIL,
                         objection ? objection
                         : snapshot->files->may_be_unmounted
                             ? "the zone files have gone; reload if that was meant"
                             : "out of memory");
        return true;
    }
    name_copy_lower(stream->origin, name);
    (name_equal(name, manifest) ? send_manifest : send_part)(producer, operation, stream);
    return true;
}

static bool has_state(const struct buffer *states, const struct address *address)
{
    for (size_t i = 0; i < BUFFER_COUNT(states, struct follower_state); i++)
        if (address_equal(&BUFFER_ITEMS(states, struct follower_state)[i].address, address))
            return true;
    return false;
}

void producer_list_followers(const struct producer *producer, const struct environment *environment,
                             struct buffer *states)
{
    const struct config *config = environment_snapshot(environment)->config;
    if (!config_offers_parts(config))
        return;
    uint64_t version = version_of(environment);
    for (size_t i = 0; i < BUFFER_COUNT(&producer->followers, struct follower); i++) {
        const struct follower *follower = BUFFER_ITEMS(&producer->followers, struct follower) + i;
        uint64_t silence = clock_milliseconds() - follower->heard_ms;
        struct follower_state state = {follower->address,
                                       silence > AWAY_AFTER_MS ? AGREEMENT_AWAY
                                       : follower->agreed && follower->version == version
                                           ? AGREEMENT_AGREES
                                           : AGREEMENT_BEHIND,
                                       silence / 1000};
        if (access_allows(&config->transfer.to, environment_links(environment), &follower->address))
            buffer_add(states, &state, sizeof state);
    }
    for (size_t i = 0; i < config->transfer.notify_count; i++) {
        struct follower_state state = {.address = config->transfer.notify[i]};
        state.address.port = 0;
        if (!has_state(states, &state.address))
            buffer_add(states, &state, sizeof state);
    }
}

struct producer *producer_new(struct primary *primary)
{
    struct producer *producer = malloc(sizeof *producer);
    if (producer)
        *producer = (struct producer){.primary = primary};
    return producer;
}

void producer_free(struct producer *producer)
{
    if (producer)
        buffer_free(&producer->followers);
    free(producer);
}
