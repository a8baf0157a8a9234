#include "net/certificate.h"

#include <errno.h>
#include <openssl/err.h>
#include <openssl/ssl.h>

#include "input/source.h"
#include "net/stream.h"
#include "os/clock.h"

enum { WARNING_SECONDS = 14 * 86400 };

static SSL_CTX *new_context(void)
{
    SSL_CTX *context = SSL_CTX_new(TLS_server_method());
    if (!context || !SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION) ||
        !SSL_CTX_set_cipher_list(context, "ECDHE+AESGCM:ECDHE+CHACHA20")) {
        SSL_CTX_free(context);
        return NULL;
    }
    SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_COMPRESSION);
    SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS | SSL_MODE_NO_AUTO_CHAIN);
    /* Sessions are resumed by ticket, which costs the server no memory. */
    SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
    stream_prepare_tls(context);
    return context;
}

/* OpenSSL would otherwise ask the terminal. */
static int refuse_password(char *room, int size, int is_for_writing, void *was_asked)
{
    (void)is_for_writing;
    if (size)
        *room = 0;
    *(bool *)was_asked = true;
    return -1;
}

static bool read_chain(SSL_CTX *context, BIO *pem, struct problem *problem)
{
    bool was_asked = false;
    size_t count = 0;
    bool is_taken = true;
    for (X509 *one;
         is_taken && (one = PEM_read_bio_X509_AUX(pem, NULL, refuse_password, &was_asked));
         X509_free(one))
        is_taken =
            count++ ? SSL_CTX_add1_chain_cert(context, one) : SSL_CTX_use_certificate(context, one);
    const char *reason = ERR_reason_error_string(ERR_peek_last_error());
    if (!is_taken)
        return problem_set(problem, "the certificate cannot be used: %s",
                           reason ? reason : "out of memory");
    if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE)
        return problem_set(problem, "a certificate in it is damaged or cut short");
    return count || problem_set(problem, "it holds no certificate in PEM form");
}

static bool read_key(SSL_CTX *context, BIO *pem, struct problem *problem)
{
    bool was_asked = false;
    EVP_PKEY *key = PEM_read_bio_PrivateKey(pem, NULL, refuse_password, &was_asked);
    bool is_taken = key && X509_check_private_key(SSL_CTX_get0_certificate(context), key) &&
                    SSL_CTX_use_PrivateKey(context, key);
    problem_describe(problem, "%s",
                     key         ? "the key does not match the certificate"
                     : was_asked ? "the key has a password"
                                 : "it holds no private key in PEM form");
    problem_suggest(problem, "%s",
                    key ? "give the key that the first certificate in the chain was made for"
                    : was_asked ? "take it off with: openssl pkey -in KEY -out PLAIN"
                                : "");
    EVP_PKEY_free(key);
    return is_taken;
}

static bool read_pem(SSL_CTX *context, const char *path,
                     bool (*read)(SSL_CTX *context, BIO *pem, struct problem *problem),
                     struct problem *problem)
{
    struct source source;
    struct problem cause;
    bool is_read = source_read(&source, path, &cause);
    if (!is_read && cause.error == EACCES)
        problem_suggest(&cause, "have the renewal copy the key and the chain to where hearth's "
                                "user can read them, as in: "
                                "install -m 640 -g hearth privkey.pem fullchain.pem /etc/hearth/");
    if (!is_read && cause.error == EILSEQ) {
        problem_describe(&cause, "it is not in PEM form");
        problem_suggest(&cause, "convert it: openssl x509 -inform der, openssl pkey -inform der, "
                                "or for a .pfx or .p12 file openssl pkcs12 -nodes");
    }
    BIO *pem =
        is_read ? BIO_new_mem_buf(source_text(&source).data, (int)source.content.size) : NULL;
    is_read = is_read && (pem ? read(context, pem, &cause) : problem_set(&cause, "out of memory"));
    if (!is_read) {
        problem_describe(problem, "%.200s: %.190s", path, cause.what);
        problem_suggest(problem, "%s", cause.fix);
        problem->error = cause.error;
    }
    BIO_free(pem);
    source_free(&source);
    ERR_clear_error();
    return is_read;
}

static time_t time_of(const ASN1_TIME *date)
{
    struct tm parts;
    time_t seconds = ASN1_TIME_to_tm(date, &parts) ? timegm(&parts) : -1;
    return seconds < 0 ? INT32_MAX : seconds;
}

bool certificate_load(struct certificate *certificate, const char *chain_path, const char *key_path,
                      struct problem *problem)
{
    SSL_CTX *context = new_context();
    *certificate = (struct certificate){0};
    problem_describe(problem, "out of memory");
    if (!context || !read_pem(context, chain_path, read_chain, problem) ||
        !read_pem(context, key_path, read_key, problem)) {
        SSL_CTX_free(context);
        return false;
    }
    const X509 *own = SSL_CTX_get0_certificate(context);
    *certificate = (struct certificate){context, time_of(X509_get0_notBefore(own)),
                                        time_of(X509_get0_notAfter(own))};
    return true;
}

bool certificate_is_in_time(const struct certificate *certificate, time_t now,
                            struct problem *problem)
{
    time_t left = certificate->not_after - now;
    if (left < 0)
        return problem_set(problem, "the certificate expired at %s",
                           date_text((uint32_t)certificate->not_after).text);
    if (now < certificate->not_before)
        return problem_set(problem, "the certificate is not valid before %s",
                           date_text((uint32_t)certificate->not_before).text);
    if (left < WARNING_SECONDS)
        return problem_set(problem, "the certificate expires soon, in %s",
                           duration_text((uint64_t)left).text);
    return true;
}

static bool lacks_chain(const struct certificate *certificate)
{
    STACK_OF(X509) *chain = NULL;
    SSL_CTX_get0_chain_certs(certificate->context, &chain);
    return sk_X509_num(chain) <= 0 &&
           X509_self_signed(SSL_CTX_get0_certificate(certificate->context), 0) != 1;
}

time_t certificate_check(const char *chain_path, const char *key_path, bool may_be_unreadable,
                         struct diagnostics *list)
{
    struct certificate certificate;
    struct problem problem;
    struct position file = {.source = &(struct source){.path = chain_path}};
    time_t now = time(NULL);
    if (!certificate_load(&certificate, chain_path, key_path, &problem)) {
        if (!may_be_unreadable || problem.error != EACCES)
            diagnose_problem(list, (struct position){.source = &(struct source){.path = "tls"}},
                             &problem);
        return 0;
    }
    if (lacks_chain(&certificate)) {
        diagnose_warning(
            list, file,
            "it has no intermediate certificate, which clients of a public authority need");
        diagnose_fix(list, "give the whole chain, such as certbot's fullchain.pem");
    }
    bool is_in_time = certificate_is_in_time(&certificate, now, &problem);
    if (!is_in_time)
        (certificate.not_after < now ? diagnose_problem : diagnose_as_warning)(list, file,
                                                                               &problem);
    certificate_free(&certificate);
    return is_in_time ? certificate.not_after : 0;
}

void certificate_free(struct certificate *certificate)
{
    SSL_CTX_free(certificate->context);
    certificate->context = NULL;
}
