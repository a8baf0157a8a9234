#include "xfer/tsig.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>

#include "presentation/name_text.h"

enum { FUDGE = 300, TIMERS_SIZE = 8, MAX_UNSIGNED = 99 };

/* The data of a TSIG record. */
struct tsig_record {
    uint8_t key_name[NAME_SIZE], algorithm[NAME_SIZE];
    const uint8_t *timers;
    struct rdata mac, other;
    uint16_t original_id, error;
};

const char *tsig_error_text(unsigned error)
{
    return error == TSIG_BADKEY    ? "BADKEY, the key's name or algorithm is not known"
           : error == TSIG_BADSIG  ? "BADSIG, the secrets differ"
           : error == TSIG_BADTIME ? "BADTIME, the clocks are more than five minutes apart"
                                   : "the signature is cut short or malformed";
}

static bool read_tsig_record(struct rdata wire, size_t at, struct tsig_record *tsig_record)
{
    struct cursor cursor = {wire.data, wire.size, at, NULL};
    struct record_head head;
    record_head_read(&cursor, &head);
    name_copy(tsig_record->key_name, head.owner);
    cursor_name(&cursor, tsig_record->algorithm);
    tsig_record->timers = cursor_take(&cursor, TIMERS_SIZE);
    tsig_record->mac.size = cursor_u16(&cursor);
    tsig_record->mac.data = cursor_take(&cursor, tsig_record->mac.size);
    tsig_record->original_id = cursor_u16(&cursor);
    tsig_record->error = cursor_u16(&cursor);
    tsig_record->other.size = cursor_u16(&cursor);
    tsig_record->other.data = cursor_take(&cursor, tsig_record->other.size);
    return !cursor.fault && !cursor_left(&cursor) && head.class == CLASS_ANY && !head.ttl;
}

static uint64_t time_of(const struct tsig_record *tsig_record)
{
    return (uint64_t)load_u16(tsig_record->timers) << 32 | load_u32(tsig_record->timers + 2);
}

static void store_time(uint8_t *at, uint64_t time)
{
    store_u16(at, (uint16_t)(time >> 32));
    store_u32(at + 2, (uint32_t)time);
}

/* Computes the MAC over the message as it was before the record was added. Returns the MAC's size,
 * or 0. */
static size_t compute(const struct tsig *tsig, struct rdata message, uint16_t additional,
                      const struct tsig_record *tsig_record, uint8_t mac[TSIG_MAX_MAC])
{
    struct buffer data = {0};
    uint8_t lower[NAME_SIZE];
    if (tsig->signed_count) {
        buffer_add_u16(&data, (uint16_t)tsig->mac_size);
        buffer_add(&data, tsig->mac, tsig->mac_size);
    }
    buffer_add(&data, tsig->unsigned_messages.data, tsig->unsigned_messages.size);
    buffer_add_u16(&data, tsig_record->original_id);
    buffer_add(&data, message.data + 2, HEADER_SIZE - 4);
    buffer_add_u16(&data, additional);
    buffer_add(&data, message.data + HEADER_SIZE, message.size - (size_t)HEADER_SIZE);
    /* After the request and the first reply, only the timers are covered. */
    bool in_full = tsig->signed_count < 2;
    if (in_full) {
        buffer_add(&data, lower, name_copy_lower(lower, tsig_record->key_name));
        buffer_add_u16(&data, CLASS_ANY);
        buffer_add_u32(&data, 0);
        buffer_add(&data, lower, name_copy_lower(lower, tsig_record->algorithm));
    }
    buffer_add(&data, tsig_record->timers, TIMERS_SIZE);
    if (in_full) {
        buffer_add_u16(&data, tsig_record->error);
        buffer_add_u16(&data, tsig_record->other.size);
        buffer_add(&data, tsig_record->other.data, tsig_record->other.size);
    }
    size_t size = 0;
    if (!data.failed &&
        !EVP_Q_mac(NULL, "HMAC", NULL, tsig->key.algorithm->digest, NULL, tsig->key.secret,
                   tsig->key.secret_size, data.data, data.size, mac, TSIG_MAX_MAC, &size))
        size = 0;
    buffer_free(&data);
    return size;
}

static void remember(struct tsig *tsig, struct rdata mac)
{
    tsig->mac_size = mac.size;
    memcpy(tsig->mac, mac.data, mac.size);
    tsig->signed_count++;
    tsig->unsigned_count = 0;
    tsig->unsigned_messages.size = 0;
}

/* The checks are in the order of RFC 8945, 5.2. */
static enum tsig_error verify(struct tsig *tsig, struct rdata wire, size_t at,
                              const struct tsig_record *tsig_record, uint64_t now)
{
    uint8_t mac[TSIG_MAX_MAC];
    size_t size = compute(tsig, (struct rdata){wire.data, (uint16_t)at},
                          (uint16_t)(load_u16(wire.data + 10) - 1), tsig_record, mac);
    if (tsig_record->mac.size > size || tsig_record->mac.size < MAX_OF(size / 2, (size_t)10) ||
        CRYPTO_memcmp(mac, tsig_record->mac.data, tsig_record->mac.size))
        return TSIG_BADSIG;
    remember(tsig, tsig_record->mac);
    if (MAX_OF(now, time_of(tsig_record)) - MIN_OF(now, time_of(tsig_record)) >
        load_u16(tsig_record->timers + 6))
        return TSIG_BADTIME;
    return tsig_record->mac.size < size ? TSIG_BADTRUNC : TSIG_OK;
}

void tsig_start(struct tsig *tsig, const struct tsig_key *key)
{
    *tsig = (struct tsig){.in_use = key};
    if (key) {
        tsig->key = *key;
        name_copy(tsig->algorithm_name, key->algorithm->wire_name);
    }
}

static bool is_by(const struct tsig_record *tsig_record, const struct tsig_key *key)
{
    return name_equal(tsig_record->key_name, key->name) &&
           name_equal(tsig_record->algorithm, key->algorithm->wire_name);
}

unsigned tsig_check_request(struct tsig *tsig, const struct tsig_key *keys, size_t key_count,
                            struct rdata wire, size_t tsig_at, uint64_t now)
{
    struct tsig_record tsig_record;
    *tsig = (struct tsig){0};
    if (!read_tsig_record(wire, tsig_at, &tsig_record))
        return RCODE_FORMERR;
    size_t i = 0;
    while (i < key_count && !is_by(&tsig_record, &keys[i]))
        i++;
    if (i == key_count) {
        *tsig = (struct tsig){.in_use = true, .error = TSIG_BADKEY};
        name_copy(tsig->key.name, tsig_record.key_name);
        name_copy(tsig->algorithm_name, tsig_record.algorithm);
    } else {
        size_t full = keys[i].algorithm->size;
        if (tsig_record.mac.size > full || tsig_record.mac.size < MAX_OF(full / 2, (size_t)10))
            return RCODE_FORMERR;
        tsig_start(tsig, &keys[i]);
        tsig->error = verify(tsig, wire, tsig_at, &tsig_record, now);
    }
    tsig->request_time = time_of(&tsig_record);
    return tsig->error ? RCODE_NOTAUTH : RCODE_NOERROR;
}

bool tsig_check_reply(struct tsig *tsig, struct rdata wire, size_t tsig_at, uint64_t now,
                      struct problem *problem)
{
    struct tsig_record tsig_record;
    if (!tsig->in_use)
        return true;
    if (!tsig_at) {
        buffer_add(&tsig->unsigned_messages, wire.data, wire.size);
        return (tsig->signed_count > 1 && ++tsig->unsigned_count <= MAX_UNSIGNED) ||
               problem_set(problem, "its reply is not signed");
    }
    unsigned error = !read_tsig_record(wire, tsig_at, &tsig_record) ? TSIG_BADTRUNC
                     : tsig_record.error                            ? tsig_record.error
                     : !is_by(&tsig_record, &tsig->key)
                         ? TSIG_BADKEY
                         : verify(tsig, wire, tsig_at, &tsig_record, now);
    return !error || problem_set(problem, "key %s: %s", name_display(tsig->key.name).text,
                                 tsig_error_text(error));
}

size_t tsig_room(const struct tsig *tsig)
{
    return tsig->in_use ? name_length(tsig->key.name) + name_length(tsig->algorithm_name) + 32 +
                              (tsig->key.algorithm ? tsig->key.algorithm->size : 0)
                        : 0;
}

size_t tsig_sign(struct tsig *tsig, uint8_t *wire, size_t size, uint64_t now)
{
    if (!tsig->in_use)
        return size;
    uint8_t timers[TIMERS_SIZE];
    uint8_t own_time[6];
    uint8_t mac[TSIG_MAX_MAC];
    struct tsig_record tsig_record = {.timers = timers,
                                      .mac = {mac, 0},
                                      .other = {own_time, tsig->error == TSIG_BADTIME ? 6 : 0},
                                      .original_id = load_u16(wire),
                                      .error = (uint16_t)tsig->error};
    store_time(timers, tsig->error ? tsig->request_time : now);
    store_u16(timers + 6, FUDGE);
    store_time(own_time, now);
    name_copy(tsig_record.key_name, tsig->key.name);
    name_copy(tsig_record.algorithm, tsig->algorithm_name);
    if (tsig->error != TSIG_BADKEY && tsig->error != TSIG_BADSIG)
        tsig_record.mac.size = (uint16_t)compute(tsig, (struct rdata){wire, (uint16_t)size},
                                                 load_u16(wire + 10), &tsig_record, mac);
    remember(tsig, tsig_record.mac);

    uint8_t *head = wire + size + name_copy(wire + size, tsig_record.key_name);
    uint8_t *at =
        mempcpy(head + 10 + name_copy(head + 10, tsig_record.algorithm), timers, sizeof timers);
    store_u16(at, tsig_record.mac.size);
    at = mempcpy(at + 2, mac, tsig_record.mac.size);
    store_u16(at, tsig_record.original_id);
    store_u16(at + 2, tsig_record.error);
    store_u16(at + 4, tsig_record.other.size);
    at = mempcpy(at + 6, own_time, tsig_record.other.size);
    store_u32(head, (uint32_t)TYPE_TSIG << 16 | CLASS_ANY);
    store_u32(head + 4, 0);
    store_u16(head + 8, (uint16_t)(at - head - 10));
    store_u16(wire + 10, (uint16_t)(load_u16(wire + 10) + 1));
    return (size_t)(at - wire);
}

void tsig_free(struct tsig *tsig)
{
    buffer_free(&tsig->unsigned_messages);
}
