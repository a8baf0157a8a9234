#include "net/stream_tls.h"

#include <openssl/err.h>
#include <openssl/ssl.h>

enum { RECORD_BYTES = 16384 };

static int read_received(BIO *bio, char *data, int room)
{
    struct stream *stream = BIO_get_data(bio);
    size_t size = MIN_OF(stream->received.length, (size_t)room);
    BIO_clear_retry_flags(bio);
    if (!size) {
        BIO_set_retry_read(bio);
        return -1;
    }
    memcpy(data, stream->received.data, size);
    stream->received = text_from(stream->received, size);
    return (int)size;
}

static int write_encrypted(BIO *bio, const char *data, int size)
{
    struct stream *stream = BIO_get_data(bio);
    buffer_add(&stream->encrypted, data, (size_t)size);
    return stream->encrypted.failed ? -1 : size;
}

static long control(BIO *bio, int command, long number, void *pointer)
{
    (void)bio, (void)number, (void)pointer;
    return command == BIO_CTRL_FLUSH;
}

static BIO *new_bio(struct stream *stream)
{
    static BIO_METHOD *method;
    if (!method && (method = BIO_meth_new(BIO_TYPE_SOURCE_SINK, "stream"))) {
        BIO_meth_set_read(method, read_received);
        BIO_meth_set_write(method, write_encrypted);
        BIO_meth_set_ctrl(method, control);
    }
    BIO *bio = method ? BIO_new(method) : NULL;
    if (bio) {
        BIO_set_data(bio, stream);
        BIO_set_init(bio, 1);
    }
    return bio;
}

/* A client that offers none of ours is served all the same, as some offer a name from a draft. */
static int choose_protocol(SSL *session, const unsigned char **chosen, unsigned char *length,
                           const unsigned char *offered, unsigned size, void *unused)
{
    (void)unused;
    const char *ours = ((struct stream *)BIO_get_data(SSL_get_rbio(session)))->service->protocols;
    return size && SSL_select_next_proto((unsigned char **)chosen, length,
                                         (const unsigned char *)ours, (unsigned)strlen(ours),
                                         offered, size) == OPENSSL_NPN_NEGOTIATED
               ? SSL_TLSEXT_ERR_OK
               : SSL_TLSEXT_ERR_NOACK;
}

void stream_prepare_tls(SSL_CTX *context)
{
    SSL_CTX_set_alpn_select_cb(context, choose_protocol, NULL);
}

bool stream_speaks(const struct stream *stream, const char *protocol)
{
    const unsigned char *name = NULL;
    unsigned length = 0;
    if (stream->tls)
        SSL_get0_alpn_selected(stream->tls, &name, &length);
    return length && text_is((struct text){(const char *)name, length}, protocol);
}

bool stream_tls_begin(struct stream *stream)
{
    BIO *bio = (stream->tls = SSL_new(stream->service->tls)) ? new_bio(stream) : NULL;
    if (!bio)
        return false;
    SSL_set_bio(stream->tls, bio, bio);
    SSL_set_accept_state(stream->tls);
    return true;
}

bool stream_tls_decrypt(struct stream *stream, struct text bytes)
{
    uint8_t data[RECORD_BYTES];
    int size = 1;
    stream->received = bytes;
    ERR_clear_error();
    while (stream->received.length && (size = SSL_read(stream->tls, data, sizeof data)) > 0)
        buffer_add(&stream->input, data, (size_t)size);
    stream->received = (struct text){0};
    int error = size > 0 ? SSL_ERROR_WANT_READ : SSL_get_error(stream->tls, size);
    stream->has_ended |= error == SSL_ERROR_ZERO_RETURN;
    stream->is_shaking_hands &= !SSL_is_init_finished(stream->tls);
    if (error == SSL_ERROR_WANT_READ || error == SSL_ERROR_ZERO_RETURN)
        return true;
    ERR_clear_error();
    SSL_set_quiet_shutdown(stream->tls, 1);
    return false;
}

bool stream_tls_encrypt(struct stream *stream)
{
    size_t written;
    bool is_written = !stream->output.size ||
                      SSL_write_ex(stream->tls, stream->output.data, stream->output.size, &written);
    buffer_free(&stream->output);
    if (!is_written)
        ERR_clear_error();
    return is_written;
}

void stream_tls_end(struct stream *stream)
{
    if (!stream->is_shaking_hands)
        SSL_shutdown(stream->tls);
    ERR_clear_error();
    SSL_free(stream->tls);
    stream->tls = NULL;
}
