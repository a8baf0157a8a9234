#include "upstream/client_cookie.h"

/* A cookie that lasted would let a server follow this host from one address to the next. */
enum { RENEW_EVERY_MS = 60 * 60 * 1000 };
enum { SUSPEND_MS = 15 * 60 * 1000, TOLERATED_MS = 15 * 60 * 1000, RETRY_MS = 10000 };

size_t cookie_make(const struct cookie_state *state, const struct hash_key *secret,
                   const struct address *server, uint64_t now, uint8_t out[COOKIE_MAX_SIZE])
{
    struct {
        struct address server;
        uint64_t period;
    } input = {*server, now / RENEW_EVERY_MS};
    uint64_t client = hash_keyed(secret, &input, sizeof input);
    memcpy(out, &client, CLIENT_COOKIE_SIZE);
    if (!state->size || memcmp(state->last, out, CLIENT_COOKIE_SIZE) != 0)
        return CLIENT_COOKIE_SIZE;
    memcpy(out, state->last, state->size);
    return state->size;
}

static bool has_server_cookie(struct rdata option)
{
    return option.size >= COOKIE_MIN_SIZE && option.size <= COOKIE_MAX_SIZE;
}

/* Some servers echo the options that they do not know, which proves as much as a cookie. */
bool cookie_matches(const struct cookie_state *state, const uint8_t sent[CLIENT_COOKIE_SIZE],
                    const struct edns *reply)
{
    struct rdata option;
    if (!edns_find_option(reply, EDNS_OPTION_COOKIE, &option))
        return !state->size;
    return (has_server_cookie(option) || option.size == CLIENT_COOKIE_SIZE) &&
           !memcmp(option.data, sent, CLIENT_COOKIE_SIZE);
}

void cookie_suspend(struct cookie_state *state, uint64_t now)
{
    *state = (struct cookie_state){.suspended_until = now + SUSPEND_MS};
}

void cookie_note_tolerated(struct cookie_state *state, uint64_t now)
{
    state->tolerated_until = now + TOLERATED_MS;
}

void cookie_learn(struct cookie_state *state, const struct message *reply, uint64_t now)
{
    struct rdata option;
    bool gives_cookie =
        edns_find_option(&reply->edns, EDNS_OPTION_COOKIE, &option) && has_server_cookie(option);
    if (gives_cookie) {
        *state = (struct cookie_state){.size = (uint8_t)option.size};
        memcpy(state->last, option.data, option.size);
    }
    if (gives_cookie || reply->rcode == RCODE_NOERROR || reply->rcode == RCODE_NXDOMAIN)
        cookie_note_tolerated(state, now);
}

/* The first timeout is more likely a lost packet, so it only spares the retries. */
void cookie_note_timeout(struct cookie_state *state, uint64_t now)
{
    if (state->tolerated_until > now || state->suspended_until > now)
        return;
    state->suspended_until = now + (state->has_timed_out ? SUSPEND_MS : RETRY_MS);
    state->has_timed_out = true;
}
