#include "xfer/tsig.h"

#include "../support/unit.h"

enum { NOW = 1800000000 };

static struct tsig_key key_of(const char *name, const char *algorithm, const char *secret)
{
    struct tsig_key key = {{0}, tsig_find_algorithm(text_of(algorithm)), strlen(secret), {0}};
    name_copy(key.name, wire_name(name));
    memcpy(key.secret, secret, key.secret_size);
    return key;
}

static struct rdata sign(struct tsig *tsig, uint16_t flags, uint64_t now)
{
    struct buffer wire = message_from(flags, "z SOA", "", "");
    return (struct rdata){wire.data, (uint16_t)tsig_sign(tsig, wire.data, wire.size, now)};
}

static size_t tsig_at(struct rdata wire)
{
    return parsed_message(wire.data, wire.size)->tsig_at;
}

static const struct {
    const char *name, *algorithm, *secret;
    uint64_t time;
    enum tsig_error error;
} requests[] = {
    {"K", "hmac-sha256", "secret", NOW, TSIG_OK},
    {"k", "hmac-sha256", "secret", NOW - 300, TSIG_OK},
    {"k", "hmac-sha256", "secret", NOW - 301, TSIG_BADTIME},
    {"k", "hmac-sha256", "secret", NOW + 301, TSIG_BADTIME},
    {"k", "hmac-sha256", "wrong", NOW, TSIG_BADSIG},
    {"k", "hmac-sha1", "secret", NOW, TSIG_BADKEY},
    {"other", "hmac-sha256", "secret", NOW, TSIG_BADKEY},
};

TABLE_TEST(the_client_hears_what_is_wrong_with_its_signature, requests)
{
    struct tsig_key ours = key_of("k", "hmac-sha256", "secret");
    struct tsig_key theirs = key_of(row->name, row->algorithm, row->secret);
    struct tsig client;
    struct tsig answerer;
    struct problem problem;
    tsig_start(&client, &theirs);
    struct rdata request = sign(&client, 0, row->time);
    ck_assert_uint_eq(tsig_check_request(&answerer, &ours, 1, request, tsig_at(request), NOW),
                      row->error ? RCODE_NOTAUTH : RCODE_NOERROR);
    ck_assert_int_eq(answerer.error, row->error);
    struct rdata reply = sign(&answerer, FLAG_QR, NOW);
    ck_assert_int_eq(tsig_check_reply(&client, reply, tsig_at(reply), NOW, &problem), !row->error);
    if (row->error)
        assert_has(problem.what, tsig_error_text(row->error));
}

TEST(a_changed_or_unsigned_reply_is_refused)
{
    struct tsig_key key = key_of("k", "hmac-sha512", "secret");
    struct tsig client;
    struct tsig answerer;
    struct problem problem;
    tsig_start(&client, &key);
    struct rdata request = sign(&client, 0, NOW);
    tsig_check_request(&answerer, &key, 1, request, tsig_at(request), NOW);
    struct rdata reply = sign(&answerer, FLAG_QR, NOW);
    ((uint8_t *)reply.data)[3] ^= RCODE_REFUSED;
    ck_assert(!tsig_check_reply(&client, reply, tsig_at(reply), NOW, &problem));
    assert_has(problem.what, "BADSIG");
    ck_assert(!tsig_check_reply(&client, sign(&(struct tsig){0}, FLAG_QR, NOW), 0, NOW, &problem));
    assert_has(problem.what, "not signed");
    tsig_free(&client);
}
