/* The commands that describe servers and settings. */
#include <string.h>

#include "presentation/mnemonic.h"
#include "presentation/name_text.h"
#include "presentation/rdata_text.h"
#include "script.h"

static bool read_address(struct script *script, size_t word, struct address *address)
{
    return address_parse(script->words[word].text, DNS_PORT, address) ||
           problem_set(&script->problem, "not an address");
}

static bool read_number(struct script *script, uint32_t *number)
{
    uint64_t value;
    if (!text_to_number(script->words[0].text, UINT32_MAX, &value))
        return problem_set(&script->problem, "not a number");
    *number = (uint32_t)value;
    return true;
}

static bool read_upstreams(struct script *script, struct upstream *items, size_t *count)
{
    for (*count = 0; *count < script->count && *count < WORLD_UPSTREAMS; ++*count)
        if (!read_address(script, *count, &items[*count].address))
            return false;
    return true;
}

static bool set_start(struct script *script)
{
    return read_upstreams(script, script->world->start,
                          &script->world->config.resolver.start.count);
}

static bool set_forward(struct script *script)
{
    return read_upstreams(script, script->world->forward,
                          &script->world->config.resolver.forward.count);
}

static bool set_domain(struct script *script)
{
    struct world *world = script->world;
    world->domain = (struct domain){world->domain_name, {&world->domain_server, 1}};
    world->config.resolver.domain_count = 1;
    return name_parse(script->words[0].text, NAME_ROOT, world->domain_name, &script->problem) &&
           read_address(script, 1, &world->domain_server.address);
}

static bool set_stale(struct script *script)
{
    return read_number(script, &script->world->config.resolver.stale_seconds);
}

static bool choose_server(struct script *script)
{
    struct address address;
    if (!read_address(script, 0, &address))
        return false;
    script->actor = world_actor(script->world, &address);
    script->actor->behaviour = 0;
    for (size_t word = 1; word < script->count; word++) {
        size_t i = 0;
        while (behaviour_names[i] && !text_is(script->words[word].text, behaviour_names[i]))
            i++;
        if (!behaviour_names[i])
            return problem_set(&script->problem, "unknown behaviour");
        script->actor->behaviour |= 1U << i;
    }
    return true;
}

static bool replace_server(struct script *script)
{
    if (!choose_server(script))
        return false;
    actor_clear(script->actor);
    return choose_server(script);
}

static bool set_delay(struct script *script)
{
    return read_number(script, &script->actor->delay_ms);
}

static bool set_losses(struct script *script)
{
    return read_number(script, &script->actor->losses);
}

static bool begin_zone(struct script *script)
{
    uint8_t origin[NAME_SIZE];
    if (!name_parse(script->words[0].text, NAME_ROOT, origin, &script->problem))
        return false;
    actor_begin_zone(script->actor, origin);
    return true;
}

/* OWNER [TTL] TYPE DATA */
static bool read_record(struct script *script, struct canned_record *record)
{
    uint64_t ttl = 3600;
    size_t type_at = script->count > 2 && is_digit(script->words[1].text.data[0]) &&
                             text_to_number(script->words[1].text, UINT32_MAX, &ttl)
                         ? 2
                         : 1;
    if (script->count <= type_at || !rrtype_parse(script->words[type_at].text, &record->type))
        return problem_set(&script->problem, "neither a command nor a record");
    struct buffer data = {0};
    struct rdata_parser parser = {.type = record->type,
                                  .tokens = script->words + type_at + 1,
                                  .count = script->count - type_at - 1,
                                  .origin = NAME_ROOT,
                                  .out = &data,
                                  .problem = &script->problem};
    bool valid = name_parse(script->words[0].text, NAME_ROOT, record->owner, &script->problem) &&
                 rdata_parse(&parser) && data.size + 2 <= sizeof record->packed;
    record->ttl = (uint32_t)ttl;
    store_u16(record->packed, (uint16_t)data.size);
    if (valid)
        memcpy(record->packed + 2, buffer_text(&data), data.size);
    buffer_free(&data);
    return valid;
}

bool script_add_zone_record(struct script *script)
{
    struct canned_record record;
    if (!read_record(script, &record))
        return false;
    struct zone_builder *builder =
        script->actor && script->actor->building ? &script->actor->builder : NULL;
    if (!builder || !name_is_within(record.owner, builder->origin))
        return problem_set(&script->problem, "the record is outside the zone");
    builder_add(builder, builder_owner(builder, record.owner), record.type, record.ttl,
                (struct rdata){record.packed + 2, load_u16(record.packed)}, (struct place){0});
    return true;
}

static bool begin_reply(struct script *script)
{
    struct canned_reply reply = {.first =
                                     BUFFER_COUNT(&script->actor->records, struct canned_record)};
    for (size_t word = 1; word < script->count; word++) {
        struct text text = script->words[word].text;
        if (text_is(text, "aa"))
            reply.flags |= FLAG_AA;
        if (text_is(text, "ra"))
            reply.flags |= FLAG_RA;
        reply.silent |= text_is(text, "silence");
        for (unsigned rcode = 0; rcode < 16; rcode++)
            if (text_is(text, rcode_text(rcode).text))
                reply.rcode = rcode;
    }
    if (!name_parse(script->words[0].text, NAME_ROOT, reply.name, &script->problem))
        return false;
    buffer_add(&script->actor->replies, &reply, sizeof reply);
    return true;
}

static bool add_to_reply(struct script *script, enum section section)
{
    struct canned_record record = {.section = section};
    size_t replies = BUFFER_COUNT(&script->actor->replies, struct canned_reply);
    if (!replies)
        return problem_set(&script->problem, "no 'on' line comes before this");
    if (!read_record(script, &record))
        return false;
    buffer_add(&script->actor->records, &record, sizeof record);
    BUFFER_ITEMS(&script->actor->replies, struct canned_reply)[replies - 1].count++;
    return true;
}

static bool add_answer(struct script *script)
{
    return add_to_reply(script, SECTION_ANSWER);
}
static bool add_authority(struct script *script)
{
    return add_to_reply(script, SECTION_AUTHORITY);
}
static bool add_additional(struct script *script)
{
    return add_to_reply(script, SECTION_ADDITIONAL);
}

const struct script_command setup_commands[] = {
    {"start", 0, set_start},           {"forward", 1, set_forward},
    {"domain", 2, set_domain},         {"serve-stale", 1, set_stale},
    {"server", 1, choose_server},      {"replace", 1, replace_server},
    {"delay", 1, set_delay},           {"loses", 1, set_losses},
    {"zone", 1, begin_zone},           {"on", 2, begin_reply},
    {"answer", 3, add_answer},         {"authority", 3, add_authority},
    {"additional", 3, add_additional}, {0},
};
