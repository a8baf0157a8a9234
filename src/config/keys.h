/* The readers of the config file's keys. They fill a config, whose arena owns what they return, on
 * the thread that reads the file. For use inside config/. */
#pragma once

#include "config/config.h"
#include "yaml/reader.h"

struct config_reading {
    struct config *config;
    struct diagnostics *list;
    struct block_rules *rules; /* of the `block` in hand */
    const struct yaml_value *listen;
    bool has_tls;
    bool is_followed; /* the text is the primary's, and names no file of this machine */
};

struct config_key {
    const char *name;
    void (*read)(struct config_reading *reading, const struct yaml_value *value);
};

/* `keys` ends with an empty row. */
void config_read_section(struct config_reading *reading, const char *what,
                         const struct yaml_value *map, const struct config_key *keys);
void config_read_entry(struct config_reading *reading, const struct yaml_value *key,
                       const struct yaml_value *value, const struct config_key *keys);

/* These report what goes wrong, and return NULL or false. */

/* Room for each item of a list, or for a single value. */
void *config_allocate_list(struct config_reading *reading, const struct yaml_value *value,
                           size_t item_size);
const char *config_read_text(struct config_reading *reading, const char *what,
                             const struct yaml_value *value);
const char *config_read_path(struct config_reading *reading, const char *what,
                             const struct yaml_value *value);
/* The text of the file that the value names. */
const char *config_read_file(struct config_reading *reading, const char *what,
                             const struct yaml_value *value);
const uint8_t *config_read_name(struct config_reading *reading, const struct yaml_value *value);
const uint8_t **config_read_domains(struct config_reading *reading, const struct yaml_value *value,
                                    size_t *count);
/* The entry of `keys` that the value names. NULL without a word if there is no value. */
const struct tsig_key *config_read_key_name(struct config_reading *reading,
                                            const struct yaml_value *value);
/* True if it is a map with only these keys, and with the first `required` of them. */
bool config_has_keys(struct config_reading *reading, const char *what, const struct yaml_value *map,
                     const char *const *keys, size_t required);
struct zone_setting *config_read_zone_list(struct config_reading *reading,
                                           const struct yaml_value *value, size_t *count);
bool config_read_address(struct config_reading *reading, const struct yaml_value *value,
                         struct address *address);

struct upstreams config_read_upstreams(struct config_reading *reading,
                                       const struct yaml_value *value, bool takes_tls);
/* Addresses, prefixes, `private` and `any`. */
struct access_list config_read_clients(struct config_reading *reading, const char *what,
                                       const struct yaml_value *value);

/* Overwrites, in messages about the config, whatever may be a secret. */
void config_hide_secrets(char *text, size_t size);

extern const struct config_key config_top_keys[];
void config_read_zones(struct config_reading *reading, const struct yaml_value *value);
void config_read_views(struct config_reading *reading, const struct yaml_value *value);
void config_read_block(struct config_reading *reading, const struct yaml_value *value);
void config_read_view_block(struct config_reading *reading, const struct yaml_value *value,
                            struct view_setting *view);
void config_read_hosts(struct config_reading *reading, const struct yaml_value *value);
void config_read_keys(struct config_reading *reading, const struct yaml_value *value);
void config_read_resolver(struct config_reading *reading, const struct yaml_value *value);
void config_read_transfer(struct config_reading *reading, const struct yaml_value *value);
void config_read_follow(struct config_reading *reading, const struct yaml_value *value);
