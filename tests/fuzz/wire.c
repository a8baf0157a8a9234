/* The targets whose input is binary. */
#include "dnssec/crypto.h"
#include "fuzz.h"
#include "presentation/show.h"
#include "state/cache_file.h"
#include "state/frames.h"
#include "xfer/copy.h"
#include "xfer/history.h"
#include "xfer/journal.h"
#include "xfer/last_good.h"
#include "xfer/receiver.h"
#include "xfer/tsig.h"
#include "xfer/update.h"
#include "zone/layer.h"

static void check_signed(struct rdata wire, size_t tsig_at)
{
    static uint8_t reply[MESSAGE_MAX_SIZE];
    struct tsig_key key = {
        .name = "\1k", .algorithm = tsig_find_algorithm(text_of("hmac-sha256")), .secret_size = 32};
    struct tsig tsig;
    struct problem problem;
    require(tsig_check_request(&tsig, &key, 1, wire, tsig_at, 0) != RCODE_NOERROR,
            "a signature needs the secret");
    require(tsig_sign(&tsig, reply, HEADER_SIZE, 0) <= HEADER_SIZE + tsig_room(&tsig),
            "a signature fits its room");
    tsig_start(&tsig, &key);
    require(!tsig_check_reply(&tsig, wire, tsig_at, 0, &problem),
            "a signed reply needs the secret");
    tsig_free(&tsig);
}

void fuzz_message(struct text input)
{
    struct message message;
    struct query query;
    struct buffer out = {0};
    message_parse(&message, bytes_of(input), input.length);
    show_message(&out, &message);
    show_answers(&out, &message);
    show_json(&out, &message, bytes_of(input), input.length);
    show_layout(&out, bytes_of(input), input.length);
    for (size_t i = 0; i < out.size; i++)
        require(out.data[i] >= ' ' || out.data[i] == '\n' || out.data[i] == '\t',
                "no control byte reaches a terminal");
    message_free(&message);
    buffer_free(&out);
    ask_zone(sample_zone(), bytes_of(input), input.length);
    if (query_parse(&query, bytes_of(input), input.length) && !query.rcode && query.tsig_at)
        check_signed((struct rdata){bytes_of(input), (uint16_t)input.length}, query.tsig_at);
}

/* Each part is an UPDATE message. */
void fuzz_update(struct text input)
{
    struct zone *zone = zone_hold(sample_zone());
    struct history history = {0};
    while (input.length) {
        struct text part = take_part(&input);
        struct message message;
        struct changeset changes = {0};
        struct problem why;
        if (message_parse(&message, bytes_of(part), part.length) &&
            !update_plan(zone, zone, &message, &(struct update_setting){0}, &changes, &why)) {
            struct zone *next = zone_change(zone, &changes);
            require(next && node_rrset(next->apex, TYPE_NS).size,
                    "an update leaves the zone its NS");
            zone_set_serial(next, zone_serial(zone) + 1);
            history_add(&history, zone, next);
            zone_release(zone);
            zone = next;
        }
        changeset_free(&changes);
        message_free(&message);
    }
    if (zone != sample_zone())
        exercise_zone(zone);
    history_free(&history);
    zone_release(zone);
}

/* The first part is empty for an AXFR. Each other is a message. */
void fuzz_transfer(struct text input)
{
    struct receiver receiver;
    struct problem problem;
    bool going = true;
    receiver_init(&receiver, zone_origin(sample_zone()),
                  take_part(&input).length ? sample_zone() : NULL);
    while (going && input.length && receiver.state < RECEIVED_ALL) {
        struct text part = take_part(&input);
        struct message message;
        going = message_parse(&message, bytes_of(part), part.length) &&
                receiver_take(&receiver, &message, &problem);
        message_free(&message);
    }
    struct zone *zone =
        going && receiver.state == RECEIVED_ALL ? receiver_finish(&receiver, &problem) : NULL;
    exercise_zone(zone);
    zone_release(zone);
    receiver_free(&receiver);
}

struct buffer framed_file(struct text input)
{
    struct buffer file = {0};
    struct text part = take_part(&input);
    buffer_add(&file, part.data, part.length);
    while (input.length) {
        size_t start = frames_begin(&file);
        part = take_part(&input);
        buffer_add(&file, part.data, part.length);
        frames_end(&file, start);
    }
    return file;
}

static bool read_all_of(const struct cache_entry *entry, const void *context)
{
    (void)context;
    require(entry->kind != ENTRY_ALIAS || name_length(entry_target(entry)),
            "an alias has a target");
    for (struct entry_walk walk = {.entry = entry}; entry_walk_next(&walk);)
        require(rrset_count(walk.set), "no record set is empty");
    return true;
}

void fuzz_cache(struct text input)
{
    struct buffer file = framed_file(input);
    struct epoch epoch;
    struct cache cache;
    struct health_table health;
    struct problem problem;
    size_t count;
    epoch_init(&epoch);
    cache_init(&cache, &epoch, (struct cache_limits){.bytes = 1 << 20});
    health_init(&health, (struct hash_key){{1, 2}});
    cache_file_restore(
        cursor_over(file.data, file.size),
        &(struct cache_scope){&cache, &health, &(struct catalog){0}, 0, 60, {1000, 100000, 0}},
        &count, &problem);
    require(cache_drop_if(&cache, read_all_of, NULL) <= count, "each entry is counted");
    health_free(&health);
    cache_free(&cache);
    epoch_free(&epoch);
    buffer_free(&file);
}

void fuzz_journal(struct text input)
{
    struct buffer file = framed_file(input);
    struct journal journal = {.origin = "\1z"};
    struct problem problem;
    struct cursor cursor = cursor_over(file.data, file.size);
    struct zone *zone = NULL;
    struct last_good copy;
    struct arena arena = {0};
    struct frames_input frames = frames_input_of(cursor);
    if (frames_read_heading(&cursor, "journal", &problem)) {
        require(journal_replay(&journal, &cursor).offset <= file.size,
                "a journal ends within its file");
        zone = zone_change(sample_zone(), &journal.live);
    } else if (last_good_parse(&frames, 0, &arena, &copy, &problem)) {
        zone = copy.zone;
    } else {
        zone =
            copy_parse(&(struct cursor){file.data, file.size, 0, NULL}, journal.origin, &problem);
    }
    exercise_zone(zone);
    zone_release(zone);
    journal_close(&journal);
    arena_free(&arena);
    buffer_free(&file);
}

/* An algorithm's number and a key; then a signature. */
void fuzz_signature(struct text input)
{
    struct text key = take_part(&input);
    struct buffer data = {0};
    buffer_add_text(&data, "never signed");
    if (key.length && crypto_knows_algorithm(bytes_of(key)[0]))
        crypto_verify(bytes_of(key)[0],
                      (struct rdata){bytes_of(key) + 1, (uint16_t)(key.length - 1)}, &data,
                      (struct rdata){bytes_of(input), (uint16_t)input.length});
    buffer_free(&data);
}
