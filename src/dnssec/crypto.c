#include "dnssec/crypto.h"

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>

/* RFC 3110 allows no more; a huge exponent would only be there to waste time. */
enum { RSA_MAX_MODULUS_BYTES = 512, RSA_MAX_EXPONENT_BYTES = 8, EC_MAX_KEY_BYTES = 96 };

struct algorithm {
    uint8_t number;
    const char *key_type, *digest, *curve;
    size_t key_size; /* 0: any */
};

static const struct algorithm *find_algorithm(uint8_t number)
{
    static const struct algorithm algorithms[] = {
        {5, "RSA", "SHA1", NULL, 0},       {7, "RSA", "SHA1", NULL, 0},
        {8, "RSA", "SHA256", NULL, 0},     {10, "RSA", "SHA512", NULL, 0},
        {13, "EC", "SHA256", "P-256", 64}, {14, "EC", "SHA384", "P-384", 96},
        {15, "ED25519", NULL, NULL, 32},   {16, "ED448", NULL, NULL, 57}};
    for (size_t i = 0; i < COUNT_OF(algorithms); i++)
        if (algorithms[i].number == number)
            return &algorithms[i];
    return NULL;
}

static EVP_PKEY *key_from(const char *type, OSSL_PARAM *parameters)
{
    EVP_PKEY *key = NULL;
    EVP_PKEY_CTX *context = parameters ? EVP_PKEY_CTX_new_from_name(NULL, type, NULL) : NULL;
    if (context && EVP_PKEY_fromdata_init(context) > 0)
        EVP_PKEY_fromdata(context, &key, EVP_PKEY_PUBLIC_KEY, parameters);
    EVP_PKEY_CTX_free(context);
    return key;
}

static EVP_PKEY *import_rsa(struct rdata data)
{
    struct cursor cursor = cursor_over(data.data, data.size);
    size_t size = cursor_u8(&cursor);
    size = size ? size : cursor_u16(&cursor);
    const uint8_t *exponent = cursor_take(&cursor, size);
    if (!exponent || size > RSA_MAX_EXPONENT_BYTES || cursor_left(&cursor) > RSA_MAX_MODULUS_BYTES)
        return NULL;
    BIGNUM *e = BN_bin2bn(exponent, (int)size, NULL);
    BIGNUM *n = BN_bin2bn(exponent + size, (int)cursor_left(&cursor), NULL);
    OSSL_PARAM_BLD *builder = e && n ? OSSL_PARAM_BLD_new() : NULL;
    OSSL_PARAM *parameters = builder && OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_RSA_N, n) &&
                                     OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_RSA_E, e)
                                 ? OSSL_PARAM_BLD_to_param(builder)
                                 : NULL;
    EVP_PKEY *key = key_from("RSA", parameters);
    OSSL_PARAM_free(parameters);
    OSSL_PARAM_BLD_free(builder);
    BN_free(e);
    BN_free(n);
    return key;
}

static EVP_PKEY *import_key(const struct algorithm *algorithm, struct rdata data)
{
    if (!algorithm->key_size)
        return import_rsa(data);
    if (data.size != algorithm->key_size)
        return NULL;
    if (!algorithm->curve)
        return EVP_PKEY_new_raw_public_key_ex(NULL, algorithm->key_type, NULL, data.data,
                                              data.size);
    uint8_t point[EC_MAX_KEY_BYTES + 1] = {POINT_CONVERSION_UNCOMPRESSED};
    memcpy(point + 1, data.data, data.size);
    OSSL_PARAM parameters[] = {
        OSSL_PARAM_construct_utf8_string(OSSL_PKEY_PARAM_GROUP_NAME, (char *)algorithm->curve, 0),
        OSSL_PARAM_construct_octet_string(OSSL_PKEY_PARAM_PUB_KEY, point, data.size + 1U),
        OSSL_PARAM_construct_end()};
    return key_from(algorithm->key_type, parameters);
}

/* DNS has the two numbers side by side, and OpenSSL wants them in DER. Returns the size, or 0. */
static int ecdsa_to_der(struct rdata signature, uint8_t **der)
{
    int half = signature.size / 2;
    ECDSA_SIG *pair = ECDSA_SIG_new();
    BIGNUM *r = BN_bin2bn(signature.data, half, NULL);
    BIGNUM *s = BN_bin2bn(signature.data + half, half, NULL);
    int size = 0;
    if (pair && ECDSA_SIG_set0(pair, r, s)) {
        size = i2d_ECDSA_SIG(pair, der);
    } else {
        BN_free(r);
        BN_free(s);
    }
    ECDSA_SIG_free(pair);
    return MAX_OF(size, 0);
}

/* NULL if the key is malformed, or the system's policy forbids the algorithm. */
static EVP_MD_CTX *begin_verifying(const struct algorithm *algorithm, struct rdata key_data)
{
    EVP_PKEY *key = import_key(algorithm, key_data);
    EVP_MD_CTX *context = key ? EVP_MD_CTX_new() : NULL;
    if (context &&
        EVP_DigestVerifyInit_ex(context, NULL, algorithm->digest, NULL, NULL, key, NULL) <= 0) {
        EVP_MD_CTX_free(context);
        context = NULL;
    }
    EVP_PKEY_free(key);
    ERR_clear_error();
    return context;
}

void crypto_prepare(void)
{
    EVP_MD_free(EVP_MD_fetch(NULL, "SHA256", NULL));
    EVP_MAC_free(EVP_MAC_fetch(NULL, "HMAC", NULL));
    EVP_KEYMGMT_free(EVP_KEYMGMT_fetch(NULL, "RSA", NULL));
    EVP_SIGNATURE_free(EVP_SIGNATURE_fetch(NULL, "RSA", NULL));
}

bool crypto_knows_algorithm(uint8_t number)
{
    const struct algorithm *algorithm = find_algorithm(number);
    if (!algorithm || !algorithm->digest || strcmp(algorithm->digest, "SHA1") != 0)
        return algorithm;
    /* Some systems forbid signatures over SHA-1, and only trying tells. */
    static const uint8_t any_key[2 + 256] = {1, 3, 0xff, [257] = 1};
    EVP_MD_CTX *context = begin_verifying(algorithm, (struct rdata){any_key, sizeof any_key});
    bool permitted = context;
    EVP_MD_CTX_free(context);
    ERR_clear_error();
    return permitted;
}

bool crypto_verify(uint8_t number, struct rdata key, const struct buffer *data,
                   struct rdata signature)
{
    const struct algorithm *algorithm = find_algorithm(number);
    EVP_MD_CTX *context = algorithm && !data->failed ? begin_verifying(algorithm, key) : NULL;
    uint8_t *der = NULL;
    if (context && algorithm->curve) {
        int size = signature.size == algorithm->key_size ? ecdsa_to_der(signature, &der) : 0;
        signature = (struct rdata){der, (uint16_t)size};
    }
    bool valid =
        context && signature.size &&
        EVP_DigestVerify(context, signature.data, signature.size, data->data, data->size) == 1;
    OPENSSL_free(der);
    EVP_MD_CTX_free(context);
    ERR_clear_error();
    return valid;
}

static const char *digest_name(uint8_t digest_type)
{
    static const char *const names[] = {NULL, "SHA1", "SHA256", NULL, "SHA384"};
    return digest_type < COUNT_OF(names) ? names[digest_type] : NULL;
}

bool crypto_knows_digest(uint8_t digest_type)
{
    return digest_name(digest_type);
}

bool crypto_digest_is(uint8_t digest_type, const struct buffer *data, struct rdata digest)
{
    uint8_t made[EVP_MAX_MD_SIZE];
    size_t size = 0;
    return !data->failed && digest_name(digest_type) &&
           EVP_Q_digest(NULL, digest_name(digest_type), NULL, data->data, data->size, made,
                        &size) &&
           size == digest.size && !memcmp(made, digest.data, size);
}
