#include "dnssec/private_key.h"

#include <openssl/core_names.h>
#include <openssl/err.h>
#include <openssl/param_build.h>
#include <openssl/pem.h>

#include "dnssec/signature.h"
#include "presentation/encoding.h"

bool private_key_complete(struct private_key *key)
{
    uint8_t point[1 + 64];
    EC_GROUP *curve = EC_GROUP_new_by_curve_name(NID_X9_62_prime256v1);
    EC_POINT *public = curve ? EC_POINT_new(curve) : NULL;
    BIGNUM *secret = public ? BN_bin2bn(key->secret, SECRET_SIZE, NULL) : NULL;
    bool is_made = secret && BN_cmp(secret, EC_GROUP_get0_order(curve)) < 0 &&
                   EC_POINT_mul(curve, public, secret, NULL, NULL, NULL) &&
                   EC_POINT_point2oct(curve, public, POINT_CONVERSION_UNCOMPRESSED, point,
                                      sizeof point, NULL) == sizeof point;
    if (is_made) {
        memcpy(key->dnskey, (const uint8_t[]){1, 1, 3, ALGORITHM_P256}, 4);
        memcpy(key->dnskey + 4, point + 1, 64);
    }
    BN_clear_free(secret);
    EC_POINT_free(public);
    EC_GROUP_free(curve);
    return is_made;
}

/* Frees OpenSSL's key. */
static bool take_secret(EVP_PKEY *theirs, struct private_key *key)
{
    BIGNUM *secret = NULL;
    char curve[32] = "";
    bool is_taken = theirs && EVP_PKEY_get_group_name(theirs, curve, sizeof curve, NULL) &&
                    !strcmp(curve, SN_X9_62_prime256v1) &&
                    EVP_PKEY_get_bn_param(theirs, OSSL_PKEY_PARAM_PRIV_KEY, &secret) &&
                    BN_bn2binpad(secret, key->secret, SECRET_SIZE) == SECRET_SIZE &&
                    private_key_complete(key);
    BN_clear_free(secret);
    EVP_PKEY_free(theirs);
    ERR_clear_error();
    return is_taken;
}

bool private_key_generate(struct private_key *key)
{
    return take_secret(EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256"), key);
}

static bool parse_pem(struct text file, struct private_key *key, struct problem *problem)
{
    BIO *pem = BIO_new_mem_buf(file.data, (int)MIN_OF(file.length, (size_t)INT_MAX));
    /* With an empty password, OpenSSL does not ask the terminal. */
    bool is_read =
        take_secret(pem ? PEM_read_bio_PrivateKey(pem, NULL, NULL, (char[]){""}) : NULL, key);
    BIO_free(pem);
    return is_read ||
           problem_set(problem, "this is no private key of ECDSA P-256 without a password");
}

/* Some programs leave out the zeros at the secret's start. */
static bool parse_secret(struct text text, struct private_key *key)
{
    struct buffer bytes = {0};
    bool is_read =
        encoding_decode(ENCODING_BASE64, text, &bytes) && bytes.size && bytes.size <= SECRET_SIZE;
    memset(key->secret, 0, SECRET_SIZE);
    if (is_read)
        memcpy(key->secret + SECRET_SIZE - bytes.size, bytes.data, bytes.size);
    buffer_free(&bytes);
    return is_read && private_key_complete(key);
}

bool private_key_parse(struct text file, struct private_key *key, struct problem *problem)
{
    uint64_t algorithm = 0;
    struct text secret = {0};
    for (struct text rest = file; rest.length;) {
        struct text value = text_trim(text_take_line(&rest));
        if (text_starts_with(value, "-----BEGIN"))
            return parse_pem(file, key, problem);
        struct text field = text_take_until(&value, ':');
        value = text_trim(value);
        if (text_is(field, "Algorithm"))
            text_to_number(text_take_word(&value), UINT8_MAX, &algorithm);
        else if (text_is(field, "PrivateKey"))
            secret = value;
    }
    if (!algorithm) {
        problem_describe(problem, "this file holds no private key");
        return problem_fix(problem,
                           "give BIND's K*.private, or the .pem file from Knot's keys folder");
    }
    if (algorithm != ALGORITHM_P256) {
        problem_describe(problem,
                         "this key has algorithm %u, and hearth signs only with 13, ECDSA P-256",
                         (unsigned)algorithm);
        return problem_fix(problem, "have the old server roll the zone over to that first");
    }
    return parse_secret(secret, key) ||
           problem_set(problem, "the key's PrivateKey line is damaged");
}

bool dnskey_to_ds(const uint8_t *zone, const uint8_t dnskey[DNSKEY_SIZE], uint8_t ds[DS_SIZE])
{
    enum { DIGEST_SHA256 = 2 };
    uint8_t data[NAME_SIZE + DNSKEY_SIZE];
    size_t size = name_copy(data, zone);
    memcpy(data + size, dnskey, DNSKEY_SIZE);
    store_u16(ds, key_tag((struct rdata){dnskey, DNSKEY_SIZE}));
    ds[2] = ALGORITHM_P256;
    ds[3] = DIGEST_SHA256;
    return SHA256(data, size + DNSKEY_SIZE, ds + 4);
}

EVP_PKEY_CTX *private_key_open(const struct private_key *key)
{
    EVP_PKEY *theirs = NULL;
    BIGNUM *secret = BN_bin2bn(key->secret, SECRET_SIZE, NULL);
    OSSL_PARAM_BLD *builder = secret ? OSSL_PARAM_BLD_new() : NULL;
    OSSL_PARAM *parameters =
        builder &&
                OSSL_PARAM_BLD_push_utf8_string(builder, OSSL_PKEY_PARAM_GROUP_NAME, "P-256", 0) &&
                OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_PRIV_KEY, secret)
            ? OSSL_PARAM_BLD_to_param(builder)
            : NULL;
    EVP_PKEY_CTX *importer = parameters ? EVP_PKEY_CTX_new_from_name(NULL, "EC", NULL) : NULL;
    if (importer && EVP_PKEY_fromdata_init(importer) > 0)
        EVP_PKEY_fromdata(importer, &theirs, EVP_PKEY_KEYPAIR, parameters);
    EVP_PKEY_CTX *opened = theirs ? EVP_PKEY_CTX_new_from_pkey(NULL, theirs, NULL) : NULL;
    if (opened && EVP_PKEY_sign_init(opened) <= 0) {
        EVP_PKEY_CTX_free(opened);
        opened = NULL;
    }
    EVP_PKEY_free(theirs);
    EVP_PKEY_CTX_free(importer);
    OSSL_PARAM_free(parameters);
    OSSL_PARAM_BLD_free(builder);
    BN_clear_free(secret);
    return opened;
}

void private_key_close(EVP_PKEY_CTX *opened)
{
    EVP_PKEY_CTX_free(opened);
}

/* OpenSSL gives the two numbers in DER, and DNS has them side by side. */
bool private_key_sign(EVP_PKEY_CTX *opened, const struct buffer *data,
                      uint8_t signature[SIGNATURE_SIZE])
{
    enum { HALF = SIGNATURE_SIZE / 2 };
    uint8_t digest[SHA256_DIGEST_LENGTH];
    uint8_t der[SIGNATURE_SIZE + 16];
    const uint8_t *start = der;
    size_t size = sizeof der;
    ECDSA_SIG *pair = !data->failed && SHA256(data->data, data->size, digest) &&
                              EVP_PKEY_sign(opened, der, &size, digest, sizeof digest) > 0
                          ? d2i_ECDSA_SIG(NULL, &start, (long)size)
                          : NULL;
    bool is_signed = pair && BN_bn2binpad(ECDSA_SIG_get0_r(pair), signature, HALF) == HALF &&
                     BN_bn2binpad(ECDSA_SIG_get0_s(pair), signature + HALF, HALF) == HALF;
    ECDSA_SIG_free(pair);
    return is_signed;
}
