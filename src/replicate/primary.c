#include "replicate/primary.h"

#include <stdlib.h>
#include <time.h>

#include "dns/collect.h"
#include "presentation/name_text.h"
#include "xfer/history.h"
#include "xfer/notifier.h"
#include "xfer/sender.h"

struct primary {
    struct responder *responder;
    struct notifier notifier;
    struct buffer histories; /* of struct zone_history */
    size_t transfer_count;
};

struct zone_history {
    uint8_t origin[NAME_SIZE];
    struct history history;
};

struct transfer {
    struct primary *primary;
    struct sender sender;
    void (*release)(void *context); /* of the sender's context; or NULL */
};

static struct history *history_of(struct primary *primary, const uint8_t *origin)
{
    struct zone_history *all = BUFFER_ITEMS(&primary->histories, struct zone_history);
    for (size_t i = 0; i < BUFFER_COUNT(&primary->histories, struct zone_history); i++)
        if (name_equal(all[i].origin, origin))
            return &all[i].history;
    struct zone_history *added = buffer_extend(&primary->histories, sizeof *added);
    if (!added)
        return NULL;
    *added = (struct zone_history){.history.steps.size = 0};
    name_copy(added->origin, origin);
    return &added->history;
}

static const struct catalog_entry *find_zone(const struct snapshot *snapshot, const uint8_t *origin)
{
    const struct catalog_entry *entry = catalog_find(&snapshot->catalog, origin);
    return entry ? entry : catalog_find(&snapshot->offered, origin);
}

static void note_zone(struct primary *primary, const struct snapshot *before,
                      const struct snapshot *after, struct zone *zone)
{
    const uint8_t *origin = zone_origin(zone);
    const struct transfer_setting *setting = snapshot_transfer(after, origin);
    const struct transfer_setting *earlier = before ? snapshot_transfer(before, origin) : NULL;
    const struct catalog_entry *entry =
        earlier && earlier->allowed ? find_zone(before, origin) : NULL;
    const struct zone *old = entry ? entry->zone : NULL;
    bool has_news = !old || old->digest != zone->digest || zone_serial(old) != zone_serial(zone);
    struct history *history = has_news ? history_of(primary, origin) : NULL;
    if (history && old)
        history_add(history, old, zone);
    else if (history)
        history_free(history);
    /* Followers learn of a new member from the catalog, and would turn down a NOTIFY before that.
     */
    bool is_new_member = before && !entry && setting == &after->config->transfer &&
                         !name_equal(origin, after->config->catalog_name);
    if ((has_news && !is_new_member) || (old && earlier->notify_count < setting->notify_count))
        notifier_announce(&primary->notifier, after->config, zone, setting);
}

void primary_note_changes(struct primary *primary, const struct snapshot *before,
                          const struct snapshot *after)
{
    /* The catalog is the last of those offered, and goes first. */
    for (size_t i = catalog_count(&after->offered); i--;)
        if (!catalog_find(&after->catalog, catalog_at(&after->offered, i)->origin))
            note_zone(primary, before, after, catalog_at(&after->offered, i)->zone);
    for (size_t i = 0; i < catalog_count(&after->catalog); i++) {
        const struct catalog_entry *entry = catalog_at(&after->catalog, i);
        if (entry->zone && snapshot_transfer(after, entry->origin)->allowed)
            note_zone(primary, before, after, entry->zone);
    }
}

struct primary *primary_new(struct event_base *base, struct responder *responder)
{
    struct primary *primary = malloc(sizeof *primary);
    if (primary) {
        *primary = (struct primary){.responder = responder, .notifier.base = base};
        list_init(&primary->notifier.secondaries);
    }
    return primary;
}

void primary_free(struct primary *primary)
{
    if (!primary)
        return;
    for (size_t i = 0; i < BUFFER_COUNT(&primary->histories, struct zone_history); i++)
        history_free(&BUFFER_ITEMS(&primary->histories, struct zone_history)[i].history);
    buffer_free(&primary->histories);
    notifier_close(&primary->notifier);
    free(primary);
}

static const uint8_t *produce(void *context, size_t *size)
{
    struct transfer *transfer = context;
    uint8_t *wire = responder_buffer(transfer->primary->responder);
    *size = sender_next(&transfer->sender, wire, (uint64_t)time(NULL));
    return *size ? wire : NULL;
}

static void end_transfer(void *context)
{
    struct transfer *transfer = context;
    transfer->primary->transfer_count--;
    if (transfer->release)
        transfer->release(transfer->sender.context);
    sender_free(&transfer->sender);
    free(transfer);
}

/* False if an IXFR does not say which version the client has. */
static bool choose_kind(struct primary *primary, const struct operation *operation,
                        struct sender *sender)
{
    if (operation->query.question.type == TYPE_AXFR)
        return true;
    struct message message;
    const struct record *soa = message_parse(&message, operation->wire, operation->size)
                                   ? message_find(&message, SECTION_AUTHORITY, NULL, TYPE_SOA)
                                   : NULL;
    const struct history *history = history_of(primary, zone_origin(sender->zone));
    /* Over UDP, the SOA alone sends the client to TCP. */
    if (soa && (!operation->route.tcp ||
                !serial_is_after(zone_serial(sender->zone), soa_serial(soa->rdata))))
        sender->kind = TRANSFER_SOA_ONLY;
    else if (soa && history && history_since(history, soa_serial(soa->rdata), &sender->changes))
        sender->kind = TRANSFER_CHANGES;
    message_free(&message);
    return soa;
}

bool primary_send(struct primary *primary, struct operation *operation, struct sender *sender,
                  void (*release)(void *context))
{
    bool is_short = sender->kind == TRANSFER_SOA_ONLY;
    struct transfer *transfer =
        is_short || primary->transfer_count < LIMIT_TRANSFERS ? malloc(sizeof *transfer) : NULL;
    if (!transfer) {
        if (release)
            release(sender->context);
        sender_free(sender);
        operation_refuse(operation, RCODE_SERVFAIL, "too many transfers are under way");
        return false;
    }
    *transfer = (struct transfer){primary, *sender, release};
    transfer->sender.tsig = operation->tsig;
    transfer->sender.query = operation->query;
    primary->transfer_count++;
    if (operation->route.tcp) {
        tcp_stream(operation->route.tcp, (struct tcp_producer){produce, end_transfer, transfer});
    } else {
        size_t size;
        produce(transfer, &size);
        responder_send(primary->responder, &operation->route, responder_buffer(primary->responder),
                       size);
        end_transfer(transfer);
    }
    operation_free(operation);
    return true;
}

static void start_transfer(struct primary *primary, struct operation *operation, struct zone *zone)
{
    struct sender sender = {.zone = zone_hold(zone)};
    struct address client = route_address(&operation->route);
    if (!choose_kind(primary, operation, &sender)) {
        sender_free(&sender);
        operation_refuse(operation, RCODE_FORMERR, "an IXFR needs the client's SOA record");
    } else if (primary_send(primary, operation, &sender, NULL) &&
               sender.kind != TRANSFER_SOA_ONLY) {
        log_info("%s: sending %s of serial %u to %s", name_display(zone_origin(zone)).text,
                 sender.kind == TRANSFER_WHOLE ? "all" : "the changes", zone_serial(zone),
                 address_host_text(&client).text);
    }
}

const char *primary_objection(const struct operation *operation,
                              const struct transfer_setting *setting)
{
    struct address client = route_address(&operation->route);
    return !setting->allowed ? "zone transfers are not allowed"
           : !access_allows(&setting->to, environment_links(operation->shared->environment),
                            &client)
               ? "the address is not in the zone's transfer.to"
           : setting->key && !operation_has_key(operation, setting->key)
               ? "it is not signed with the zone's transfer key"
               : NULL;
}

void primary_take_request(struct primary *primary, struct operation *operation)
{
    const struct snapshot *snapshot = operation_snapshot(operation);
    uint8_t origin[NAME_SIZE];
    name_copy_lower(origin, operation->query.question.name);
    const struct catalog_entry *entry =
        operation->query.question.class == CLASS_IN ? find_zone(snapshot, origin) : NULL;
    const char *objection = entry
                                ? primary_objection(operation, snapshot_transfer(snapshot, origin))
                                : "there is no such zone here";
    if (objection)
        operation_refuse(operation, RCODE_REFUSED, objection);
    else if (!operation->route.tcp && operation->query.question.type == TYPE_AXFR)
        operation_refuse(operation, RCODE_NOTIMP, "AXFR needs TCP or TLS");
    else if (!entry->zone)
        operation_refuse(operation, RCODE_SERVFAIL, "the zone has not loaded");
    else
        start_transfer(primary, operation, entry->zone);
}
