/* The settings, from the file and the flags. A config is immutable once read and counted by
 * reference, so any thread may read it. */
#pragma once

#include "base/arena.h"
#include "base/limits.h"
#include "base/mac.h"
#include "cache/cache.h"
#include "dns/tsig_key.h"
#include "dnssec/private_key.h"
#include "input/diagnostics.h"
#include "os/log.h"
#include "policy/access.h"
#include "policy/block.h"
#include "upstream/settings.h"

struct transfer_setting {
    bool allowed;
    struct access_list to;
    const struct tsig_key *key; /* NULL: none is needed */
    struct address *notify;
    size_t notify_count;
};

struct update_setting {
    const struct tsig_key *key;
    const uint8_t **names; /* none: all. Each is relative, unless it ends in the zone's name. */
    uint16_t *types;       /* none: all */
    size_t name_count, type_count;
    bool takes_http; /* the key is also a password */
};

struct zone_setting {
    /* A file or a folder. NULL for a secondary zone, or for settings that go by the zone's name. */
    const char *path;
    const uint8_t *name; /* NULL: the zone file gives the name */
    struct transfer_setting transfer;
    struct update_setting *updates;
    size_t update_count;
    struct upstreams primaries;
    const struct tsig_key *primary_key;
    bool signs;
    const struct private_key *brought_key; /* from another server; or NULL */
    bool is_member;                        /* it stands for the zones that `follow` brings */
    bool is_replica; /* and they come whole from a hearth, with no refresh or expiry of their own */
    bool shows_soa;  /* even as an overlay, as its primary does */
};

#define DEFAULT_CATALOG ((const uint8_t *)"\7catalog\7invalid")

struct follow_setting {
    struct zone_setting catalog, member, replica, replica_with_soa;
};

/* A key that decides answers, and so goes from a primary to its followers. */
struct shared_setting {
    const char *key;  /* as in "resolver.forward" */
    const char *yaml; /* a map of that one key, on the lines that it has in the config */
};

struct view_setting {
    const char *name;
    uint32_t hash; /* of the name; it stands for the view in recent queries */
    struct access_list clients;
    struct zone_setting *zones;
    size_t zone_count;
    /* Its clients that are given by MAC address, or by a name that hearth serves. */
    struct mac *macs;
    const uint8_t **names;
    size_t mac_count, name_count;
    bool blocks;
    bool is_followed;         /* it is the primary's, and its zones come from there */
    struct block_rules block; /* in addition to the main ones */
};

/* Which addresses outside names may have. */
struct address_policy {
    bool stops_rebinding, hides_aaaa;
    const uint8_t **may_be_private;
    size_t may_be_private_count;
};

struct hosts_setting {
    enum hosts_kind { HOSTS_FILE, HOSTS_DOCKER, HOSTS_TRAEFIK } kind;
    const char *path; /* never NULL: it identifies the source, also in messages */
    const uint8_t *zone;
    const char *url; /* with its credentials, and no final slash; NULL for a file or a socket */
    struct address *addresses;
    size_t address_count;
};

struct secure_address {
    struct address address;
    enum transport transport;
};

/* A file or folder that the config names. */
struct named_file {
    const char *path;
    const struct named_file *next;
};

struct config {
    struct arena arena; /* owns all that is pointed to, except the flags' own text */
    atomic_uint references;
    const char *path; /* NULL: there is no file */
    /* Where the file, and the zones if none are named, are looked for; either may be NULL. */
    const char *sought_path, *default_zones;
    const struct named_file *files;
    uint64_t digest; /* of the file's text */
    struct address *listen;
    const char **listen_interfaces; /* for each: the name after `%`, or NULL */
    size_t listen_count;
    bool listen_is_default;
    struct secure_address *secure_listen; /* those of `listen` with tls:// or https:// */
    size_t secure_listen_count;
    const char *certificate, *certificate_key;
    struct access_list proxies;
    struct zone_setting *zones;
    size_t zone_count;
    struct tsig_key *keys;
    size_t key_count;
    bool watch;
    uint32_t workers; /* 0: auto */
    const char *user; /* NULL: the process keeps its user */
    const char *state;
    struct address http; /* size 0: off */
    const char *http_interface;
    enum log_level log_level;
    bool log_queries;
    uint32_t recent_queries;
    bool recent_is_set;
    const struct tsig_key *http_key; /* NULL: the page has no private part */
    bool split_questions;
    bool resolver_enabled;
    enum { DNSSEC_AUTO, DNSSEC_ON, DNSSEC_OFF } dnssec;
    struct resolver_settings resolver; /* the config holds its anchors */
    struct access_list allow;
    struct address_policy addresses;
    uint32_t rate_limit; /* 0: none */
    struct cache_limits cache;
    bool cache_persists, cache_is_optimistic;

    struct view_setting *views;
    struct hosts_setting *hosts;
    size_t view_count, hosts_count;
    bool has_device_views; /* a view has a MAC address or a name among its clients */
    struct block_settings block;
    struct buffer list_storage; /* holds block.lists */

    struct transfer_setting transfer; /* for each zone that has none of its own */
    const uint8_t *catalog_name;
    const struct follow_setting *follow; /* or NULL */
    struct buffer shared;                /* of struct shared_setting: those that are set here */
    struct config *own; /* what the primary's settings have been added to; or NULL */
};

/* How long past its TTL an answer may still be served, for one reason or the other. */
static inline uint32_t config_stale_seconds(const struct config *config)
{
    uint32_t seconds = config->resolver.stale_seconds;
    return !seconds && config->cache_is_optimistic ? LIMIT_TTL : seconds;
}

struct flag_values {
    const char *const *items;
    size_t count;
};

/* Each flag that is given replaces its setting. The values have been checked already. */
struct config_flags {
    const char *path; /* NULL: the default file, if there is one */
    struct flag_values listen, zones, start, forward;
    bool skips_default_file, validates, watches;
};

const char *config_default_path(void);

/* NULL if there were errors. */
struct config *config_load(const struct config_flags *flags, struct diagnostics *list);
/* A new config: the follower's own, with each of the primary's settings that it lacks. One that
 * cannot be read is left out, and is an error in the list. NULL when memory runs out. */
struct config *config_inherit(struct config *own, const char *primary_path,
                              const struct shared_setting *settings, size_t count,
                              struct diagnostics *list);
/* The config as this machine's file has it. */
static inline struct config *config_own(struct config *config)
{
    return config->own ? config->own : config;
}
bool config_sets(const struct config *config, const char *shared_key);
/* True if hearth followers get more than the zones. */
static inline bool config_offers_parts(const struct config *config)
{
    return config->transfer.key && !config->follow;
}
/* The `state` of the config at that path, or of the default one, even if the rest has mistakes. */
const char *config_find_state(const char *path, struct arena *arena, struct problem *problem);
struct config *config_hold(struct config *config);
void config_release(struct config *config);

/* An address, or a URL with tls:// or https://. Its parts go into the arena. */
bool config_parse_forwarder(struct text text, struct arena *arena, struct upstream *upstream,
                            struct problem *problem);
bool config_parse_address(struct text text, struct address *address, struct problem *problem);
