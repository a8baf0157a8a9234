#include "signer.h"
#include "presentation/name_text.h"

#include <openssl/evp.h>

#include "dnssec/signature.h"
#include "memo.h"

enum { ED25519 = 15, KEY_BYTES = 32, SIGNATURE_BYTES = 64, VALID_SECONDS = 7200 };

static EVP_PKEY *private_key(void)
{
    static const uint8_t seed[KEY_BYTES] = {1};
    static EVP_PKEY *key;
    if (!key)
        key = EVP_PKEY_new_raw_private_key(EVP_PKEY_ED25519, NULL, seed, sizeof seed);
    return key;
}

static struct rdata public_key(void)
{
    static uint8_t record[4 + KEY_BYTES] = {1, 1, 3, ED25519};
    EVP_PKEY_get_raw_public_key(private_key(), record + 4, &(size_t){KEY_BYTES});
    return (struct rdata){record, sizeof record};
}

static void add(struct zone_builder *builder, const uint8_t *owner, uint16_t type, uint32_t ttl,
                const uint8_t *data, size_t size)
{
    builder_add(builder, builder_owner(builder, owner), type, ttl,
                (struct rdata){data, (uint16_t)size}, (struct place){0});
}

static const uint8_t *signature_over(const struct buffer *data)
{
    bool is_known;
    uint8_t *signature = memo_find(memo_hash(0, data->data, data->size), &is_known);
    if (is_known)
        return signature;
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    EVP_DigestSignInit(context, NULL, NULL, NULL, private_key());
    EVP_DigestSign(context, signature, &(size_t){SIGNATURE_BYTES}, data->data, data->size);
    EVP_MD_CTX_free(context);
    return signature;
}

/* The forgeries differ from the real signature in their first bytes, and sort before it. */
static void add_signatures(struct zone_builder *builder, const uint8_t *owner, struct rrset set,
                           size_t forgeries)
{
    struct buffer data = {0};
    buffer_add_u16(&data, set.type);
    buffer_add_u16(&data,
                   (uint16_t)(ED25519 << 8 | (name_labels(owner) - name_is_wildcard(owner))));
    buffer_add_u32(&data, set.ttl);
    buffer_add_u32(&data, RELEASE_TIME + 1000 + VALID_SECONDS);
    buffer_add_u32(&data, RELEASE_TIME);
    buffer_add_u16(&data, key_tag(public_key()));
    buffer_add(&data, builder->origin, name_length(builder->origin));
    size_t head = data.size;
    for (struct rdata rdata; rrset_next(&set, &rdata);) {
        buffer_add(&data, owner, name_length(owner));
        buffer_add_u32(&data, (uint32_t)set.type << 16 | CLASS_IN);
        buffer_add_u32(&data, set.ttl);
        buffer_add(&data, rdata.data - 2, rdata.size + 2U);
    }
    uint8_t record[RRSIG_SIGNER_AT + NAME_SIZE + SIGNATURE_BYTES];
    memcpy(record, buffer_text(&data), head);
    memcpy(record + head, signature_over(&data), SIGNATURE_BYTES);
    for (size_t i = 0; i <= forgeries; i++) {
        add(builder, owner, TYPE_RRSIG, set.ttl, record, head + SIGNATURE_BYTES);
        store_u32(record + head, (uint32_t)i);
    }
    buffer_free(&data);
}

static size_t read_count(const struct script *script)
{
    uint64_t count = 0;
    return script->count && text_to_number(script->words[0].text, 200, &count) ? (size_t)count : 0;
}

static bool sign(struct script *script)
{
    struct zone_builder *builder = &script->actor->builder;
    add(builder, builder->origin, TYPE_DNSKEY, 3600, public_key().data, public_key().size);
    struct zone *zone = actor_finish_zone(script->actor);
    actor_begin_zone(script->actor, zone_origin(zone));
    for (const struct zone_node *node = NULL; (node = zone_next_node(zone, node));) {
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
            add_signatures(builder, node->name, walk.set,
                           walk.set.type == TYPE_A ? read_count(script) : 0);
            for (struct rdata rdata; rrset_next(&walk.set, &rdata);)
                add(builder, node->name, walk.set.type, walk.set.ttl, rdata.data, rdata.size);
        }
    }
    zone_release(zone);
    return true;
}

/* A key's tag is a sum, which swapping two of its even or odd bytes leaves as it is. */
static bool add_colliding_keys(struct script *script)
{
    for (size_t i = 0; i < read_count(script); i++) {
        uint8_t key[4 + KEY_BYTES];
        memcpy(key, public_key().data, sizeof key);
        size_t places[] = {4 + 2 * (1 + i % 15), 5 + 2 * (i / 15)};
        for (size_t side = 0; side < 2; side++) {
            uint8_t byte = key[4 + side];
            key[4 + side] = key[places[side]];
            key[places[side]] = byte;
        }
        add(&script->actor->builder, script->actor->builder.origin, TYPE_DNSKEY, 3600, key,
            sizeof key);
    }
    return true;
}

static bool add_ds(struct script *script)
{
    uint8_t data[NAME_SIZE + 4 + KEY_BYTES];
    uint8_t ds[4 + 32] = {[2] = ED25519, 2};
    if (!name_parse(script->words[0].text, NAME_ROOT, data, &script->problem))
        return false;
    memcpy(data + name_length(data), public_key().data, public_key().size);
    store_u16(ds, key_tag(public_key()));
    EVP_Digest(data, name_length(data) + public_key().size, ds + 4, NULL, EVP_sha256(), NULL);
    add(&script->actor->builder, data, TYPE_DS, 3600, ds, sizeof ds);
    return true;
}

static bool trust_root(struct script *script)
{
    struct zone_builder builder;
    builder_init(&builder, NAME_ROOT);
    add(&builder, NAME_ROOT, TYPE_DNSKEY, 0, public_key().data, public_key().size);
    script->world->config.resolver.anchors = builder_finish(&builder);
    builder_free(&builder);
    return true;
}

static bool set_clock(struct script *script)
{
    script->world->date_offset = text_is(script->words[0].text, "unset") ? 0 : RELEASE_TIME;
    return true;
}

static bool set_checking(struct script *script)
{
    script->world->asks_unchecked = text_is(script->words[0].text, "disabled");
    return true;
}

const struct script_command signer_commands[] = {
    {"sign", 0, sign},
    {"colliding-keys", 1, add_colliding_keys},
    {"ds", 1, add_ds},
    {"validate", 0, trust_root},
    {"clock", 1, set_clock},
    {"checking", 1, set_checking},
    {0},
};
