#include "serve/secure.h"

#include <errno.h>
#include <stdlib.h>

#include "net/acceptor.h"
#include "net/certificate.h"
#include "net/nghttp2.h"
#include "net/socket.h"
#include "os/clock.h"

enum { CHECK_EVERY_SECONDS = 2, WARN_EVERY_SECONDS = 86400 };

struct listener {
    struct address address;
    enum transport transport;
    struct acceptor *acceptor;
};

struct secure {
    struct secure_setup setup;
    struct tcp_service tls;
    struct http_server https;
    struct buffer listeners;
    struct certificate certificate;
    struct problem failure, listen_failure;
    bool has_reported;
    time_t warned_at;
    time_t retry_at; /* when files that were not valid yet will be; or 0 */

    struct event *timer;
    struct job job;
    bool is_checking;
    /* These are the job's while it runs. */
    uint64_t stamp; /* of the two files, as they were last read */
    bool has_read;
    struct certificate next;
    struct problem problem;
};

static uint64_t stamp_of(const struct config *config)
{
    struct file_stamp stamps[] = {file_stamp(config->certificate),
                                  file_stamp(config->certificate_key)};
    return hash_more(0, stamps, sizeof stamps);
}

static void read_files(struct secure *secure, const struct config *config)
{
    uint64_t stamp = config->secure_listen_count ? stamp_of(config) : secure->stamp;
    secure->has_read = stamp != secure->stamp;
    secure->stamp = stamp;
    if (secure->has_read)
        certificate_load(&secure->next, config->certificate, config->certificate_key,
                         &secure->problem);
}

static bool is_valid(const struct certificate *certificate, time_t now)
{
    return certificate->context && certificate->not_before <= now && now <= certificate->not_after;
}

/* Connections that are open hold the context that they began with. */
static void take_certificate(struct secure *secure)
{
    time_t now = time(NULL);
    if (secure->next.context && !is_valid(&secure->next, now) &&
        is_valid(&secure->certificate, now)) {
        struct problem cause;
        certificate_is_in_time(&secure->next, now, &cause);
        problem_describe(&secure->problem, "the new files of tls.certificate are not taken: %.200s",
                         cause.what);
        secure->retry_at = secure->next.not_before > now ? secure->next.not_before : 0;
        certificate_free(&secure->next);
    }
    secure->failure = secure->next.context ? (struct problem){0} : secure->problem;
    secure->has_reported = false;
    if (!secure->next.context)
        return;
    certificate_free(&secure->certificate);
    secure->certificate = secure->next;
    secure->next.context = NULL;
    secure->tls.streams.tls = secure->https.streams.tls = secure->certificate.context;
    secure->warned_at = 0;
    log_info("loaded a certificate that is valid until %s",
             date_text((uint32_t)secure->certificate.not_after).text);
}

static void report(struct secure *secure)
{
    struct problem problem;
    time_t now = time(NULL);
    if (*secure->failure.what && !secure->has_reported) {
        log_problem(&secure->failure);
        log_warning(secure->certificate.context
                        ? "the certificate from before stays in use"
                        : "TLS and HTTPS are served once the certificate can be read");
    }
    secure->has_reported = true;
    /* Some certificates live only for days, so the log waits until a renewal is overdue. */
    const struct certificate *own = &secure->certificate;
    if (own->context && now - secure->warned_at > WARN_EVERY_SECONDS &&
        !certificate_is_in_time(own, now, &problem) &&
        own->not_after - now < (own->not_after - own->not_before) / 4) {
        log_warning("%s", problem.what);
        secure->warned_at = now;
    }
}

static void check(struct job *job)
{
    struct secure *secure = CONTAINER_OF(job, struct secure, job);
    read_files(secure, publisher_current(secure->setup.publisher)->config);
}

/* A renewal writes one file after the other, so a failure is reported only if it lasts. */
static void conclude(struct job *job)
{
    struct secure *secure = CONTAINER_OF(job, struct secure, job);
    if (secure->has_read)
        take_certificate(secure);
    else
        report(secure);
    secure->has_read = secure->is_checking = false;
}

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    struct secure *secure = context;
    if (secure->is_checking)
        return;
    if (secure->retry_at && time(NULL) >= secure->retry_at) {
        secure->retry_at = 0;
        secure->stamp = 0;
    }
    secure->is_checking = true;
    publisher_add_job(secure->setup.publisher, &secure->job);
}

void secure_load_certificate(struct secure *secure, const struct config *config)
{
    read_files(secure, config);
    if (secure->has_read)
        conclude(&secure->job);
    report(secure);
}

static bool is_wanted(const struct config *config, const struct listener *listener)
{
    for (size_t i = 0; i < config->secure_listen_count; i++)
        if (config->secure_listen[i].transport == listener->transport &&
            address_equal(&config->secure_listen[i].address, &listener->address))
            return true;
    return false;
}

static void close_unwanted(struct secure *secure, const struct config *config)
{
    struct listener *all = BUFFER_ITEMS(&secure->listeners, struct listener);
    size_t kept = 0;
    for (size_t i = 0; i < BUFFER_COUNT(&secure->listeners, struct listener); i++) {
        if (config && is_wanted(config, &all[i]))
            all[kept++] = all[i];
        else
            acceptor_free(all[i].acceptor);
    }
    secure->listeners.size = kept * sizeof *all;
}

static bool is_open(const struct secure *secure, const struct secure_address *wanted)
{
    for (size_t i = 0; i < BUFFER_COUNT(&secure->listeners, struct listener); i++) {
        const struct listener *listener = BUFFER_ITEMS(&secure->listeners, struct listener) + i;
        if (listener->transport == wanted->transport &&
            listener->address.port == wanted->address.port &&
            listener->address.size == wanted->address.size &&
            (address_is_wildcard(&listener->address) ||
             address_equal(&listener->address, &wanted->address)))
            return true;
    }
    return false;
}

static bool open_listener(struct secure *secure, const struct secure_address *wanted,
                          struct problem *problem)
{
    bool is_https = wanted->transport == TRANSPORT_HTTPS;
    struct listener listener = {wanted->address, wanted->transport, NULL};
    errno = ENOMEM;
    int fd = buffer_reserve(&secure->listeners, sizeof listener)
                 ? socket_listen(&wanted->address, SOCK_STREAM, false)
                 : -1;
    if (fd < 0 || !(listener.acceptor =
                        acceptor_new(secure->setup.base, fd, stream_accept,
                                     is_https ? &secure->https.streams : &secure->tls.streams))) {
        socket_explain(&wanted->address, errno, "listen", problem);
        return false;
    }
    buffer_add(&secure->listeners, &listener, sizeof listener);
    log_info("listening for %s on %s port %u", is_https ? "HTTPS" : "TLS",
             address_host_text(&wanted->address).text, wanted->address.port);
    if (is_https && !http_server_add_version_2(&secure->https))
        log_warning("only HTTP/1.1 is served: " NGHTTP2_ABSENT_ADVICE);
    return true;
}

bool secure_update(struct secure *secure, const struct config *config, struct problem *problem)
{
    bool has_all = true;
    close_unwanted(secure, config);
    for (size_t i = 0; i < config->secure_listen_count; i++)
        has_all &= is_open(secure, &config->secure_listen[i]) ||
                   open_listener(secure, &config->secure_listen[i], problem);
    secure->listen_failure = has_all ? (struct problem){0} : *problem;
    if (!config->secure_listen_count)
        event_del(secure->timer);
    else if (!event_pending(secure->timer, EV_TIMEOUT, NULL))
        event_add(secure->timer, &(struct timeval){.tv_sec = CHECK_EVERY_SECONDS});
    return has_all;
}

void secure_check_certificate(struct secure *secure)
{
    if (secure->listeners.size)
        on_timer(-1, 0, secure);
}

struct certificate_state secure_state(const struct secure *secure)
{
    return (struct certificate_state){secure->certificate.context ? secure->certificate.not_after
                                                                  : 0,
                                      *secure->failure.what          ? secure->failure.what
                                      : *secure->listen_failure.what ? secure->listen_failure.what
                                                                     : NULL};
}

struct secure *secure_new(const struct secure_setup *setup)
{
    struct secure *secure = calloc(1, sizeof *secure);
    if (!secure)
        return NULL;
    secure->setup = *setup;
    secure->tls = (struct tcp_service){.on_message = requests_take_tcp, .context = setup->requests};
    secure->https = (struct http_server){.handle = setup->on_request, .context = setup->context};
    secure->job = (struct job){.run = check, .finish = conclude};
    tcp_open(&secure->tls, setup->base, true);
    http_server_open(&secure->https, setup->base, true);
    if ((secure->timer = event_new(setup->base, -1, EV_PERSIST, on_timer, secure)))
        return secure;
    free(secure);
    return NULL;
}

void secure_free(struct secure *secure)
{
    if (!secure)
        return;
    close_unwanted(secure, NULL);
    buffer_free(&secure->listeners);
    stream_service_close(&secure->tls.streams);
    stream_service_close(&secure->https.streams);
    certificate_free(&secure->certificate);
    event_free(secure->timer);
    free(secure);
}
