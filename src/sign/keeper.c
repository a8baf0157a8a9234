#include "sign/keeper.h"

#include "dns/protocol.h"
#include "dnssec/signature.h"
#include "os/log.h"
#include "presentation/name_text.h"
#include "zone/layer.h"

/* Nothing is published that is not on the disk. */
static bool change_keys(struct keeper *keeper, const struct zone_keys *keys)
{
    keeper->failure = (struct problem){0};
    struct problem problem;
    if (!keys_write(keys, keeper->state, keeper->origin, &problem)) {
        keeper->failure = problem;
        return false;
    }
    keeper->keys = *keys;
    return true;
}

static void start_with(struct keeper *keeper, const struct private_key *brought, uint32_t now)
{
    struct zone_keys keys = {
        .items = {{.published = now, .active = now}}, .count = 1, .have_secrets = true};
    if (brought)
        keys.items[0].key = *brought;
    if (!brought && !private_key_generate(&keys.items[0].key))
        problem_describe(&keeper->failure, "no key could be made");
    else if (change_keys(keeper, &keys))
        log_warning("%s: %s key %u; back up its .private-keys file in %s. 'hearth ds %s' shows "
                    "what the parent needs",
                    name_display(keeper->origin).text, brought ? "took over the" : "made a NEW",
                    keys_tag(&keys, 0), keeper->state, name_display(keeper->origin).text);
}

void keeper_load(struct keeper *keeper, const struct private_key *brought, bool may_make,
                 uint32_t now)
{
    struct zone_keys keys;
    struct problem problem;
    bool is_read = keys_read(&keys, keeper->state, keeper->origin, &problem);
    keeper->failure = (struct problem){0};
    keeper->is_key_missing = false;
    if (is_read && keys.count) {
        keeper->keys = keys;
        keys_write(&keys, keeper->state, keeper->origin, &problem);
    } else if (keeper->keys.have_secrets) {
        log_warning("%s: its keys are gone from %s, and are written again",
                    name_display(keeper->origin).text, keeper->state);
        change_keys(keeper, &keeper->keys);
    } else if (may_make && (is_read || (brought && keys.count == 1 && keys_have(&keys, brought)))) {
        start_with(keeper, brought, now);
    } else if (!is_read) {
        keeper->is_key_missing = true;
        keeper->keys = keys;
        problem_describe(&keeper->failure,
                         "ITS KEY IS MISSING, so nothing new can be signed: %.300s", problem.what);
        problem_suggest(&keeper->failure,
                        "restore that file, for hearth's user to read, and reload; or have the "
                        "parent drop its DS, delete the "
                        "zone's .private-keys, .public-keys and .signatures, and restart");
    }
    if (brought && keeper->keys.have_secrets && !keys_have(&keeper->keys, brought))
        log_warning(
            "%s: 'sign.key' is not used, as the zone has key %u already; write 'sign: true', or "
            "stop hearth and delete the zone's .private-keys, .public-keys and .signatures",
            name_display(keeper->origin).text, keys_tag(&keeper->keys, 0));
}

bool keeper_start_rollover(struct keeper *keeper, uint32_t now, struct problem *problem)
{
    struct zone_keys keys = keeper->keys;
    if (!keys.have_secrets)
        return problem_set(problem, "it has no key; 'hearth status' says why");
    if (keys.count == 2)
        return problem_set(problem, "a rollover is under way; 'hearth ds' shows what it waits for");
    keys.items[keys.count++] = (struct zone_key){.published = now};
    do {
        if (!private_key_generate(&keys.items[1].key))
            return problem_set(problem, "no key could be made");
    } while (keys_tag(&keys, 1) == keys_tag(&keys, 0));
    if (!keys_write(&keys, keeper->state, keeper->origin, problem))
        return false;
    keeper->keys = keys;
    log_info("%s: key %u is published, to replace key %u; back up its .private-keys file again",
             name_display(keeper->origin).text, keys_tag(&keys, 1), keys_tag(&keys, 0));
    return true;
}

static uint32_t find_next_step(struct keeper *keeper, const struct zone *zone)
{
    for (const struct zone_node *node = NULL;
         keeper->keys.count == 2 && (node = zone_next_node(zone, node));)
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);)
            keeper->longest_ttl = MAX_OF(keeper->longest_ttl, walk.set.ttl);
    return keys_next_step(&keeper->keys, zone->soa.ttl, keeper->longest_ttl);
}

uint32_t keeper_advance(struct keeper *keeper, const struct zone *zone, uint32_t now)
{
    struct zone_keys keys = keeper->keys;
    uint32_t next = find_next_step(keeper, zone);
    if (!next || now < next || !keys.have_secrets)
        return next;
    uint16_t old_tag = keys_tag(&keys, 0);
    keys_take_step(&keys, now);
    if (!change_keys(keeper, &keys))
        return next;
    if (keys.count == 2) {
        log_warning("%s: key %u now signs; give the parent its DS in place of that of key %u, as "
                    "'hearth ds' shows it",
                    name_display(keeper->origin).text, keys_tag(&keys, 1), old_tag);
    } else {
        keeper->in_parent >>= 1;
        log_info("%s: key %u is retired, and the rollover is complete",
                 name_display(keeper->origin).text, old_tag);
    }
    return find_next_step(keeper, zone);
}

bool keeper_note_parent(struct keeper *keeper, struct rrset ds, bool is_signed, uint32_t now)
{
    struct zone_keys keys = keeper->keys;
    enum chain_state before = keeper->chain;
    keeper->in_parent = keys_in_ds(&keys, keeper->origin, ds);
    keeper->chain = !ds.size                         ? CHAIN_INSECURE
                    : keeper->in_parent && is_signed ? CHAIN_SECURE
                                                     : CHAIN_BROKEN;
    if (keeper->chain == CHAIN_BROKEN && before != CHAIN_BROKEN)
        log_warning("%s: %s, so validating resolvers FAIL the whole zone",
                    name_display(keeper->origin).text,
                    is_signed ? "the parent's DS is for none of its keys"
                              : "it is not signed, but the parent still has a DS");
    keys_note_parent(&keys, keeper->in_parent, ds.ttl, now);
    if (now && keys.have_secrets && keys.count == 2)
        change_keys(keeper, &keys);
    return keeper->chain != before || keys.count == 2;
}

static void publish(struct changeset *changes, const struct zone *zone, uint16_t type,
                    struct rdata rdata)
{
    struct change *change = changeset_open(changes, zone, zone_origin(zone), type, 0);
    if (!change)
        return;
    change->ttl = zone->soa.ttl;
    change_add(change, rdata);
}

/* Keys in the file stay beside ours. Its CDS or CDNSKEY, such as one that asks for deletion, stand
 * alone. */
struct zone *keeper_publish(const struct keeper *keeper, struct zone *zone)
{
    const struct zone_key *active = &keeper->keys.items[keys_active(&keeper->keys)];
    struct changeset changes = {0};
    uint8_t ds[DS_SIZE];
    for (size_t i = 0; i < keeper->keys.count; i++)
        publish(&changes, zone, TYPE_DNSKEY, zone_key_dnskey(&keeper->keys.items[i]));
    if (!node_rrset(zone->apex, TYPE_CDS).size && !node_rrset(zone->apex, TYPE_CDNSKEY).size) {
        changes.failed |= !dnskey_to_ds(keeper->origin, active->key.dnskey, ds);
        publish(&changes, zone, TYPE_CDS, (struct rdata){ds, DS_SIZE});
        publish(&changes, zone, TYPE_CDNSKEY, zone_key_dnskey(active));
    }
    struct zone *published = zone_change(zone, &changes);
    changeset_free(&changes);
    return published;
}
