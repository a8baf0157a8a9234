/* Where the resolver sends its queries, and what it trusts. All of it is borrowed from the config,
 * and any thread may read it. */
#pragma once

#include "base/address.h"
#include "zone/zone.h"

enum transport { TRANSPORT_UDP, TRANSPORT_TCP, TRANSPORT_TLS, TRANSPORT_HTTPS, TRANSPORT_COUNT };
/* As in "udp". */
extern const char *const transport_names[TRANSPORT_COUNT];

struct upstream {
    struct address address; /* with `host`, only the port */
    const char *tls_name;   /* NULL: clear text */
    const char *path;       /* NULL unless it is HTTPS */
    const uint8_t *host;    /* NULL unless its address is to be looked up */
};

struct upstreams {
    const struct upstream *items;
    size_t count;
};

/* As the name of a domain, it stands for every name of one label. */
#define DOMAIN_OF_SINGLE_LABELS ((const uint8_t *)"\1*")

/* A domain with servers of its own. */
struct domain {
    const uint8_t *name; /* in lower case */
    struct upstreams servers;
};

struct resolver_settings {
    struct upstreams start; /* none: the root servers */
    struct upstreams forward;
    const struct domain *domains;
    size_t domain_count;
    const char *authorities; /* for TLS, as PEM text; NULL: the system's */
    struct zone *anchors;    /* its DS and DNSKEY records are trusted; NULL: nothing is validated */
    const uint8_t **insecure;
    size_t insecure_count;
    uint16_t port;
    uint32_t stale_seconds;
    bool asks_in_full; /* no QNAME minimisation */
};

struct upstreams root_servers(void);
bool upstream_equal(const struct upstream *a, const struct upstream *b);
/* The deepest domain that the name is in, or NULL. */
const struct domain *settings_closest_domain(const struct resolver_settings *settings,
                                             const uint8_t *name);
/* The same, or else the entry for single labels. That one leaves the top levels' own types alone.
 */
const struct domain *settings_find_domain(const struct resolver_settings *settings,
                                          const uint8_t *name, uint16_t type);
/* The recursive servers that get the question; none if it is resolved by iteration. */
struct upstreams settings_forwarders(const struct resolver_settings *settings, const uint8_t *name,
                                     uint16_t type);
/* True if both send queries for the name to the same servers. */
bool settings_route_alike(const struct resolver_settings *a, const struct resolver_settings *b,
                          const uint8_t *name);
/* True if both send every query to the same servers, and validate alike. */
bool settings_alike(const struct resolver_settings *a, const struct resolver_settings *b);
/* True if it validates, or asks a server over TLS. */
bool settings_use_crypto(const struct resolver_settings *settings);

/* The deepest name at or above this one, which is in lower case, that has anchors; or NULL. */
const struct zone_node *settings_closest_anchor(const struct resolver_settings *settings,
                                                const uint8_t *name);
/* True if the name is within one of `insecure`. */
bool settings_is_insecure(const struct resolver_settings *settings, const uint8_t *name);
/* True if both would validate the name in the same way. */
bool settings_trust_alike(const struct resolver_settings *a, const struct resolver_settings *b,
                          const uint8_t *name);
/* Differs between settings that route or validate differently, in any run of the program. */
uint64_t settings_digest(const struct resolver_settings *settings);
