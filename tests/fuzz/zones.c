/* Whatever a parser lets through as a zone has to be servable. */
#include "dns/writer.h"
#include "follow/catalog_zone.h"
#include "follow/manifest.h"
#include "fuzz.h"
#include "policy/cookie.h"
#include "state/frames.h"
#include "xfer/receiver.h"
#include "xfer/sender.h"
#include "zone/diff.h"
#include "zonefile/zonefile.h"

enum { NAMES_TO_ASK = 24 };

static uint8_t reply_wire[MESSAGE_MAX_SIZE];

struct zone *sample_zone(void)
{
    static const char text[] =
        "$ORIGIN z.\n$TTL 60\n@ SOA ns h 1 2 3 4 5\n@ NS ns\n@ MX 1 ns\nns A 10.0.0.1\nns AAAA "
        "fd00::1\n"
        "www CNAME x.w\n*.w CNAME ns\na.b.c TXT x\nloop CNAME loop\nout CNAME example.\nold DNAME "
        "c\n"
        "sub NS ns.sub\nns.sub A 10.0.0.2\n$GENERATE 1-99 big AAAA fd00::$\n";
    static struct zone *zone;
    if (!zone) {
        struct source source;
        struct problem problem;
        struct diagnostics list = {0};
        source_from_memory(&source, "z.zone", text_of(text), &problem);
        zone = zonefile_parse(&source, NULL, &list).zone;
        require(zone, "the sample zone loads");
        diagnostics_free(&list);
        source_free(&source);
    }
    return zone;
}

void ask_zone(struct zone *zone, const uint8_t *wire, size_t size)
{
    static struct reply reply;
    struct config config = {0};
    struct snapshot snapshot = {.config = &config};
    struct query_context context = {.snapshot = &snapshot, .seen = &snapshot, .client.size = 4};
    struct query query;
    struct message message;
    if (!query_parse(&query, wire, size))
        return;
    catalog_add(&snapshot.catalog, zone_origin(zone), zone);
    cookie_check(&query, &(struct hash_key){{1, 2}}, &context.client, 0);
    if (answer_query(&context, &query, &reply)) {
        size_t limit = answer_udp_limit(&query);
        size_t written = reply_write(&reply, &query, wire, size, reply_wire, limit);
        require(message_parse(&message, reply_wire, written) && written <= limit &&
                    message.header.id == query.header.id,
                "a reply is well-formed, and fits");
        message_free(&message);
    }
    catalog_free(&snapshot.catalog);
}

static void ask(struct zone *zone, const uint8_t *name, uint16_t type)
{
    uint8_t wire[QUERY_MAX_SIZE];
    ask_zone(zone, wire, write_query(wire, 1, 0, name, type, EDNS_DNSSEC));
}

bool same_records(const struct zone *a, const struct zone *b)
{
    return !zone_records_not_in(a, b, NULL, NULL) && !zone_records_not_in(b, a, NULL, NULL);
}

static void transfer(struct zone *zone)
{
    struct sender sender = {.zone = zone_hold(zone), .query.question = {TYPE_AXFR, CLASS_IN, ""}};
    struct receiver receiver;
    struct problem problem;
    bool taken = true;
    name_copy(sender.query.question.name, zone_origin(zone));
    receiver_init(&receiver, zone_origin(zone), NULL);
    for (size_t size; taken && (size = sender_next(&sender, reply_wire, 0));) {
        struct message message;
        require(message_parse(&message, reply_wire, size), "a transfer is well-formed");
        taken = receiver_take(&receiver, &message, &problem);
        message_free(&message);
    }
    struct zone *copy =
        taken && receiver.state == RECEIVED_ALL ? receiver_finish(&receiver, &problem) : NULL;
    require(copy && same_records(zone, copy), "a secondary gets the same records");
    zone_release(copy);
    receiver_free(&receiver);
    sender_free(&sender);
}

void exercise_zone(struct zone *zone)
{
    const struct zone_node *node = NULL;
    for (size_t i = 0; zone && i < NAMES_TO_ASK && (node = zone_next_node(zone, node)); i++) {
        uint8_t below[NAME_SIZE];
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);)
            ask(zone, node->name, walk.set.type);
        ask(zone, node->name, i % 2 ? TYPE_DS : TYPE_ANY);
        if (name_join(below, (const uint8_t *)"\1x", 2, node->name))
            ask(zone, below, TYPE_A);
    }
    if (zone)
        transfer(zone);
}

static void check_part(struct part *part)
{
    struct part_writer writer = {.part = *part};
    struct part again = {.kind = PART_ZONE, .origin = part->origin};
    struct buffer bytes = {0};
    struct buffer members = {0};
    struct problem problem;
    while (!writer.has_ended)
        part_write_more(&writer, &bytes);
    require(part_read(&again, cursor_over(bytes.data, bytes.size), &problem) &&
                same_records(part->zone, again.zone),
            "a part reads back the same");
    exercise_zone(part->zone);
    catalog_zone_read(part->zone, &members, &problem);
    buffer_free(&members);
    buffer_free(&bytes);
    part_release(&again);
}

static void inherit_settings(const struct replica *replica)
{
    struct diagnostics list = {0};
    input_file = text_of("follow: 192.0.2.1\nstate: own");
    struct config *own = config_load(&(struct config_flags){.path = "input"}, &list);
    struct config *config = config_inherit(
        own, replica->config_path, BUFFER_ITEMS(&replica->settings, struct shared_setting),
        BUFFER_COUNT(&replica->settings, struct shared_setting), &list);
    require(!config || (config->state == own->state && config->listen == own->listen &&
                        config->zones == own->zones && !config->key_count &&
                        !config->resolver.authorities),
            "a primary changes nothing that belongs to the machine");
    config_release(config);
    config_release(own);
    diagnostics_free(&list);
}

void fuzz_follow(struct text input)
{
    struct buffer file = framed_file(input);
    frames_end(&file, frames_begin(&file));
    struct problem problem;
    struct part part = {.kind = PART_ZONE, .origin = (const uint8_t *)"\1z"};
    if (part_read(&part, cursor_over(file.data, file.size), &problem))
        check_part(&part);
    part_release(&part);
    struct replica *replica = manifest_read(&file, &problem);
    if (replica)
        inherit_settings(replica);
    replica_release(replica);
    buffer_free(&file);
}
