#include "sign/signer.h"

#include <errno.h>
#include <stdlib.h>
#include <time.h>

#include "base/hash.h"
#include "dns/protocol.h"
#include "os/clock.h"
#include "presentation/name_text.h"
#include "sign/chain.h"
#include "sign/keeper.h"
#include "sign/review.h"
#include "state/frames.h"
#include "zone/layer.h"

struct signed_zone {
    struct keeper keeper;
    struct arena arena;
    uint64_t round;
    bool is_wanted;
    /* As it was given; with the keys; signed. These are held, or NULL. */
    struct zone *given, *plain, *served;
    struct buffer views, old_views; /* of held zones: those of this snapshot, and of the last */
    uint64_t keys_digest;           /* of the keys that `served` has */
    uint32_t expires, view_expires, next_step, last_signed;
    uint64_t behind_since_ms;
    size_t missing;
    struct problem failure;
    bool waits_for_reload; /* trying again cannot mend the failure */
    uint64_t logged;       /* a hash of the last failure in the log */

    struct saved saved; /* only until the zone has been signed in full */
    struct buffer unsaved;
    size_t file_entries;
    bool replaces_file, has_warned;
};

static size_t zone_count(const struct signer *signer)
{
    return BUFFER_COUNT(&signer->zones, struct signed_zone *);
}

static struct signed_zone **zones_of(const struct signer *signer)
{
    return BUFFER_ITEMS(&signer->zones, struct signed_zone *);
}

static struct signed_zone *find(const struct signer *signer, const uint8_t *origin)
{
    for (struct index_search search =
             index_search(&signer->by_origin, hash_quick(origin, name_length(origin)));
         index_next(&signer->by_origin, &search);)
        if (name_equal(zones_of(signer)[search.value]->keeper.origin, origin))
            return zones_of(signer)[search.value];
    return NULL;
}

static void release_all(struct buffer *zones)
{
    for (size_t i = 0; i < BUFFER_COUNT(zones, struct zone *); i++)
        zone_release(BUFFER_ITEMS(zones, struct zone *)[i]);
    buffer_free(zones);
}

/* Takes over the last two. */
static void keep(struct signed_zone *zone, struct zone *given, struct zone *plain,
                 struct zone *served)
{
    zone_hold(given);
    zone_release(zone->given);
    zone_release(zone->plain);
    zone_release(zone->served);
    zone->given = given;
    zone->plain = plain;
    zone->served = served;
}

static void clear_zone(struct signed_zone *zone)
{
    uint8_t origin[NAME_SIZE];
    keep(zone, NULL, NULL, NULL);
    release_all(&zone->views);
    release_all(&zone->old_views);
    saved_free(&zone->saved);
    buffer_free(&zone->unsaved);
    arena_free(&zone->arena);
    memcpy(origin, zone->keeper.origin, NAME_SIZE);
    *zone = (struct signed_zone){0};
    memcpy(zone->keeper.origin, origin, NAME_SIZE);
}

/* NULL when memory runs out. */
static struct signed_zone *open_zone(struct signer *signer, const char *state,
                                     const uint8_t *origin)
{
    struct signed_zone *zone = find(signer, origin);
    if (!zone && buffer_reserve(&signer->zones, sizeof(void *)) &&
        (zone = calloc(1, sizeof *zone))) {
        if (!index_add(&signer->by_origin, hash_quick(origin, name_length(origin)),
                       signer->by_origin.count)) {
            free(zone);
            return NULL;
        }
        name_copy(zone->keeper.origin, origin);
        buffer_add(&signer->zones, (const void *)&zone, sizeof(void *));
    }
    if (zone && (!zone->keeper.state || strcmp(zone->keeper.state, state) != 0)) {
        zone->keeper.state = arena_copy_text(&zone->arena, state, strlen(state));
        zone->replaces_file = true;
    }
    return zone && zone->keeper.state ? zone : NULL;
}

static void read_saved(struct signed_zone *zone)
{
    struct arena arena = {0};
    struct problem ignored;
    const char *path = frames_path(&arena, zone->keeper.state, zone->keeper.origin, "signatures");
    saved_free(&zone->saved);
    zone->replaces_file =
        !path || !file_read(path, &zone->saved.file, &ignored) || !saved_parse(&zone->saved);
    zone->file_entries = zone->saved.index.count;
    zone->last_signed = zone->saved.newest_inception;
    arena_free(&arena);
}

/* If the clock is before the last signing, it may also have been ahead then. It is believed after
 * an hour. */
static bool has_right_clock(struct signed_zone *zone, uint32_t now)
{
    enum { DOUBT_MS = 3600000, TEN_YEARS = 3650 * DAY };
    bool is_behind = now < zone->last_signed;
    zone->behind_since_ms = !is_behind              ? 0
                            : zone->behind_since_ms ? zone->behind_since_ms
                                                    : clock_milliseconds();
    return now >= RELEASE_TIME &&
           now < (uint64_t)MAX_OF(zone->last_signed, (uint32_t)RELEASE_TIME) + TEN_YEARS &&
           (!is_behind || clock_milliseconds() - zone->behind_since_ms > DOUBT_MS);
}

static uint64_t digest_of(const struct zone_keys *keys)
{
    uint64_t digest = keys_active(keys);
    for (size_t i = 0; i < keys->count; i++)
        digest = hash_more(digest, keys->items[i].key.dnskey, DNSKEY_SIZE);
    return digest;
}

/* Those that are nearly due go along, so that the serial seldom rises; but no more than fit an
 * IXFR. */
static struct signatures begin_signing(struct signed_zone *zone, const struct zone *plain,
                                       uint32_t now)
{
    enum { BATCH_RECORDS = 400 };
    uint64_t ahead = MIN_OF((uint64_t)DAY / 2, (uint64_t)SPREAD_SECONDS * BATCH_RECORDS / 2 /
                                                   (plain->record_count + 1));
    return (struct signatures){.origin = zone->keeper.origin,
                               .keys = &zone->keeper.keys,
                               .now = now,
                               .renews_before = now + RENEW_SECONDS + (uint32_t)ahead,
                               .may_sign =
                                   zone->keeper.keys.have_secrets && has_right_clock(zone, now),
                               .zones = {zone->served},
                               .saved = &zone->saved,
                               .earliest = UINT32_MAX};
}

static void end_signing(struct signed_zone *zone, struct signatures *signatures)
{
    if (signatures->made.size)
        zone->last_signed = signatures->now - DAY;
    buffer_add(&zone->unsaved, signatures->made.data, signatures->made.size);
    signatures_free(signatures);
}

static struct rrset with_serial(struct rrset soa, uint32_t serial, uint8_t *room)
{
    memcpy(room, soa.data, soa.size);
    store_u32(room + soa.size - SOA_SERIAL_FROM_END, serial);
    soa.data = room;
    return soa;
}

/* Takes over the zone. */
static struct zone *sign_soa(struct zone *zone, struct rrset soa, struct signatures *signatures)
{
    struct changeset changes = {0};
    struct change *change = changeset_open(&changes, NULL, zone_origin(zone), TYPE_SOA, 0);
    for (struct set_walk walk = node_sets(zone->apex); change && set_walk_next(&walk);)
        if (walk.set.type == TYPE_SOA && set_is_written(walk.header))
            changeset_label(&changes, change, zone_label(zone, walk.header), walk.header->line);
    if (change)
        change_replace(change, soa);
    signatures_give(signatures, zone_origin(zone), soa, false, &changes);
    struct zone *whole = zone_change(zone, &changes);
    changeset_free(&changes);
    zone_release(zone);
    return whole;
}

static uint32_t earliest_in(const struct zone *zone)
{
    uint32_t earliest = UINT32_MAX;
    for (const struct zone_node *node = NULL; (node = zone_next_node(zone, node));)
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);)
            for (struct rdata rrsig; walk.set.type == TYPE_RRSIG && rrset_next(&walk.set, &rrsig);)
                earliest = MIN_OF(earliest, signature_of(rrsig).expiration);
    return earliest;
}

/* The SOA is signed last, as the serial depends on whether anything else has changed. */
static bool sign(struct signed_zone *zone, const struct signing_order *order,
                 struct signatures *signatures, bool renews)
{
    uint8_t room[2 + 2 * NAME_SIZE + SOA_SERIAL_FROM_END];
    bool is_like_last = zone->keys_digest == digest_of(&zone->keeper.keys) && !zone->missing;
    bool is_whole = false;
    struct zone *plain = keeper_publish(&zone->keeper, order->zone);
    struct zone *served =
        plain ? chain_sign(&(struct chain_order){plain, zone->plain,
                                                 is_like_last ? zone->served : NULL, renews,
                                                 with_serial(plain->soa, order->last_serial, room)},
                           signatures, &is_whole)
              : NULL;
    if (served) {
        zone_set_serial(served, zone_serial(plain));
        served = sign_soa(
            served, with_serial(plain->soa, order->choose_serial(order->context, served), room),
            signatures);
    }
    if (!served) {
        zone_release(plain);
        return false;
    }
    served->is_shared = true;
    keep(zone, order->zone, plain, served);
    zone->keys_digest = digest_of(&zone->keeper.keys);
    zone->missing = signatures->missing;
    zone->expires =
        is_whole || renews ? earliest_in(served) : MIN_OF(zone->expires, signatures->earliest);
    return true;
}

static void load_keys(struct signer *signer, struct signed_zone *zone,
                      const struct signing_order *order, uint32_t now)
{
    bool is_reloaded = zone->round != signer->round || !zone->is_wanted;
    if (is_reloaded && !zone->served)
        read_saved(zone);
    if (is_reloaded || (!zone->keeper.keys.have_secrets && !zone->keeper.is_key_missing))
        keeper_load(&zone->keeper, order->setting->brought_key, has_right_clock(zone, now), now);
    zone->next_step =
        keeper_advance(&zone->keeper, order->zone, has_right_clock(zone, now) ? now : 0);
    zone->failure = zone->keeper.failure;
    if (!*zone->failure.what && !has_right_clock(zone, now))
        problem_describe(&zone->failure,
                         "the clock is plainly wrong, so nothing new is signed until it is set");
}

bool signer_sign(struct signer *signer, const struct signing_order *order, struct zone **result)
{
    struct signed_zone *zone = open_zone(signer, order->state, zone_origin(order->zone));
    const char *obstacle = review_obstacle(order->zone);
    uint32_t now = (uint32_t)time(NULL);
    *result = NULL;
    if (!zone)
        return false;
    if (obstacle)
        problem_describe(&zone->failure, "%s", obstacle);
    else
        load_keys(signer, zone, order, now);
    zone->round = signer->round;
    zone->is_wanted = true;
    zone->waits_for_reload = obstacle || zone->keeper.is_key_missing;
    if (obstacle || !zone->keeper.keys.count) {
        keep(zone, NULL, NULL, NULL);
        return true;
    }
    struct signatures signatures = begin_signing(zone, order->zone, now);
    bool renews = signatures.may_sign && (zone->missing || now < zone->last_signed ||
                                          (uint64_t)now + RENEW_SECONDS >= zone->expires);
    bool is_signed = (zone->given == order->zone && !renews &&
                      zone->keys_digest == digest_of(&zone->keeper.keys) &&
                      zone_serial(zone->served) == order->last_serial) ||
                     sign(zone, order, &signatures, renews);
    end_signing(zone, &signatures);
    *result = is_signed ? zone_hold(zone->served) : NULL;
    return is_signed;
}

bool signer_note_unsigned(struct signer *signer, const char *state, const uint8_t *origin)
{
    if (!keys_exist(state, origin))
        return true;
    struct signed_zone *zone = open_zone(signer, state, origin);
    struct problem ignored;
    if (!zone)
        return false;
    if (zone->served && zone->keeper.chain != CHAIN_INSECURE)
        log_warning("%s is no longer signed. %s, and validating resolvers FAIL the zone for as "
                    "long as one is there or cached; put 'sign' back until then",
                    name_display(origin).text,
                    zone->keeper.chain ? "The parent still has a DS"
                                       : "The parent may still have a DS");
    if (zone->keeper.chain == CHAIN_SECURE)
        zone->keeper.chain = CHAIN_BROKEN;
    keys_read(&zone->keeper.keys, state, origin, &ignored);
    keep(zone, NULL, NULL, NULL);
    zone->failure = (struct problem){0};
    zone->round = signer->round;
    zone->is_wanted = false;
    return true;
}

bool signer_knows(const struct signer *signer, const uint8_t *origin)
{
    return find(signer, origin);
}

struct zone *signer_plain(const struct signer *signer, const uint8_t *origin)
{
    const struct signed_zone *zone = find(signer, origin);
    return zone && zone->round == signer->round ? zone->plain : NULL;
}

/* Views come in the same order each time, so the one in its place has its signatures. */
struct zone *signer_sign_view(struct signer *signer, struct zone *view)
{
    struct signed_zone *zone = find(signer, zone_origin(view));
    struct signatures signatures = begin_signing(zone, view, (uint32_t)time(NULL));
    bool is_whole;
    /* A signature that is only nearly due stays, as it may be the main zone's. */
    signatures.renews_before = signatures.now + RENEW_SECONDS;
    if (zone->views.size < zone->old_views.size)
        signatures.zones[1] = BUFFER_ITEMS(
            &zone->old_views, struct zone *)[BUFFER_COUNT(&zone->views, struct zone *)];
    struct zone *served = buffer_reserve(&zone->views, sizeof(void *))
                              ? chain_sign(&(struct chain_order){view, zone->plain, zone->served,
                                                                 false, zone->served->soa},
                                           &signatures, &is_whole)
                              : NULL;
    if (served)
        buffer_add(&zone->views, (const void *)&served, sizeof(void *));
    zone->view_expires =
        MIN_OF(zone->view_expires ? zone->view_expires : UINT32_MAX, signatures.earliest);
    end_signing(zone, &signatures);
    return zone_hold(served);
}

static void save(struct signed_zone *zone)
{
    enum { SPARE_ENTRIES = 1000 };
    struct arena arena = {0};
    zone->file_entries += zone->unsaved.size / SAVED_ENTRY_SIZE;
    zone->replaces_file |=
        zone->unsaved.failed || zone->file_entries > zone->served->record_count + SPARE_ENTRIES;
    if (zone->replaces_file) {
        buffer_free(&zone->unsaved);
        for (size_t i = 0; i < BUFFER_COUNT(&zone->views, struct zone *); i++)
            signatures_list(&zone->keeper.keys, BUFFER_ITEMS(&zone->views, struct zone *)[i],
                            zone->served, &zone->unsaved);
        signatures_list(&zone->keeper.keys, zone->served, NULL, &zone->unsaved);
        zone->file_entries = zone->unsaved.size / SAVED_ENTRY_SIZE;
    }
    const char *path = frames_path(&arena, zone->keeper.state, zone->keeper.origin, "signatures");
    bool is_saved = path && saved_write(path, &zone->unsaved, zone->replaces_file);
    if (!is_saved && !zone->has_warned)
        log_warning(
            "%s: its signatures cannot be kept under %s: %s; a restart would make them again",
            name_display(zone->keeper.origin).text, zone->keeper.state, strerror(errno));
    zone->has_warned = zone->replaces_file = !is_saved;
    buffer_free(&zone->unsaved);
    arena_free(&arena);
}

static void describe(const struct signed_zone *zone, struct signing_state *state)
{
    uint32_t expires = MIN_OF(zone->expires, zone->view_expires ? zone->view_expires : UINT32_MAX);
    *state = (struct signing_state){.is_wanted = zone->is_wanted,
                                    .keys = zone->keeper.keys,
                                    .next_step = zone->next_step,
                                    .expires = zone->served && expires != UINT32_MAX ? expires : 0,
                                    .chain = zone->keeper.chain,
                                    .in_parent = zone->keeper.in_parent};
    name_copy(state->origin, zone->keeper.origin);
    memcpy(state->failure, zone->failure.what, sizeof state->failure);
    for (size_t i = 0; i < COUNT_OF(state->keys.items); i++)
        memset(state->keys.items[i].key.secret, 0, SECRET_SIZE);
    if (*zone->failure.what)
        state->due = !zone->waits_for_reload;
    else if (state->expires)
        state->due =
            MIN_OF(expires - RENEW_SECONDS, zone->next_step ? zone->next_step : UINT32_MAX);
}

static void finish_zone(struct signed_zone *zone, struct buffer *states)
{
    uint64_t failure = hash_more(zone->round, zone->failure.what, strlen(zone->failure.what));
    if (*zone->failure.what && failure != zone->logged)
        log_error("%s: %s%s%s", name_display(zone->keeper.origin).text, zone->failure.what,
                  *zone->failure.fix ? "; " : "", zone->failure.fix);
    zone->logged = failure;
    if (zone->served && (zone->unsaved.size || zone->unsaved.failed))
        save(zone);
    if (zone->served && !zone->missing)
        saved_free(&zone->saved);
    struct signing_state *state = buffer_extend(states, sizeof *state);
    if (state)
        describe(zone, state);
    release_all(&zone->old_views);
    zone->old_views = zone->views;
    zone->views = (struct buffer){0};
    zone->view_expires = 0;
}

void signer_reload(struct signer *signer)
{
    signer->round++;
}

/* A zone that the config has dropped keeps only its place, and its keys on the disk. */
void signer_finish(struct signer *signer, struct buffer *states)
{
    for (size_t i = 0; i < zone_count(signer); i++) {
        struct signed_zone *zone = zones_of(signer)[i];
        if (zone->round == signer->round)
            finish_zone(zone, states);
        else if (zone->keeper.state)
            clear_zone(zone);
    }
}

bool signer_start_rollover(struct signer *signer, const uint8_t *origin, struct problem *problem)
{
    struct signed_zone *zone = find(signer, origin);
    if (!zone || !zone->is_wanted)
        return problem_set(problem, "it has no 'sign' here");
    return *zone->failure.what
               ? problem_set(problem, "%s", zone->failure.what)
               : keeper_start_rollover(&zone->keeper, (uint32_t)time(NULL), problem);
}

bool signer_note_parent(struct signer *signer, const uint8_t *origin, struct rrset ds)
{
    struct signed_zone *zone = find(signer, origin);
    uint32_t now = (uint32_t)time(NULL);
    return zone && zone->keeper.state &&
           keeper_note_parent(&zone->keeper, ds, zone->served,
                              has_right_clock(zone, now) ? now : 0);
}

void signer_free(struct signer *signer)
{
    for (size_t i = 0; i < zone_count(signer); i++) {
        clear_zone(zones_of(signer)[i]);
        free(zones_of(signer)[i]);
    }
    index_free(&signer->by_origin);
    buffer_free(&signer->zones);
}
