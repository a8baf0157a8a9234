/* The entries under `keys`, and keeping their secrets out of messages. */
#include <ctype.h>

#include "config/keys.h"
#include "presentation/encoding.h"

/* The secret alone, or in the key clause that BIND's tools read. */
static struct text secret_in(struct text file)
{
    const char *clause = strstr(file.data, "secret \"");
    struct text rest = clause ? text_of(clause + strlen("secret \"")) : file;
    return text_before(rest, text_find(rest, '"'));
}

static void read_secret(struct config_reading *reading, const struct yaml_value *map,
                        struct tsig_key *key)
{
    const struct yaml_value *written = yaml_get(map, "secret");
    const struct yaml_value *file = yaml_get(map, "secret-file");
    if (!written == !file) {
        diagnose_error(reading->list, map->at, "a key needs either 'secret' or 'secret-file'");
        return;
    }
    const char *content = file ? config_read_file(reading, "secret-file", file) : "";
    struct buffer secret = {0};
    if (content &&
        encoding_decode(ENCODING_BASE64,
                        file ? secret_in(text_of(content)) : text_trim(written->text), &secret) &&
        secret.size && secret.size <= sizeof key->secret && !secret.failed) {
        key->secret_size = secret.size;
        memcpy(key->secret, secret.data, secret.size);
    } else if (content) {
        diagnose_error(reading->list, (file ? file : written)->at,
                       "this is not base64 text of 1 to %zu bytes", sizeof key->secret);
        diagnose_fix(reading->list, "'hearth keygen NAME' makes a key");
    }
    buffer_free(&secret);
}

void config_read_keys(struct config_reading *reading, const struct yaml_value *value)
{
    static const char *const keys[] = {"algorithm", "secret", "secret-file", NULL};
    struct config *config = reading->config;
    config->keys = yaml_expect(value, YAML_MAP, "keys", reading->list)
                       ? config_allocate_list(reading, value, sizeof *config->keys)
                       : NULL;
    for (const struct yaml_item *item = value->items; config->keys && item; item = item->next) {
        const uint8_t *name = config_read_name(reading, item->key);
        if (!name)
            continue;
        struct tsig_key *key = &config->keys[config->key_count++];
        name_copy(key->name, name);
        if (!yaml_expect(item->value, YAML_MAP, "a key", reading->list) ||
            !yaml_check_keys(item->value, keys, reading->list))
            continue;
        const struct yaml_value *algorithm = yaml_get(item->value, "algorithm");
        key->algorithm =
            tsig_find_algorithm(algorithm ? text_trim(algorithm->text) : text_of("hmac-sha256"));
        if (algorithm && !key->algorithm)
            diagnose_error(reading->list, algorithm->at,
                           "the algorithm must be hmac-sha256, hmac-sha384, hmac-sha512, "
                           "hmac-sha224, hmac-sha1 or hmac-md5");
        if (algorithm && key->algorithm && !strcmp(key->algorithm->name, "hmac-md5")) {
            diagnose_warning(reading->list, algorithm->at, "hmac-md5 is obsolete (RFC 8945)");
            diagnose_fix(
                reading->list,
                "if the other side can use hmac-sha256, 'hearth keygen NAME' makes such a key");
        }
        read_secret(reading, item->value, key);
    }
}

static bool is_base64(char c)
{
    return isalnum((uint8_t)c) || c == '+' || c == '/' || c == '=';
}

/* Messages quote whole lines, and a line with a mistake need not parse. So secrets are found by
 * their appearance. */
void config_hide_secrets(char *text, size_t size)
{
    bool follows_word = false;
    for (size_t start = 0, end; start < size; start = end + 1) {
        for (end = start; end < size && is_base64(text[end]);)
            end++;
        struct text run = {text + start, end - start};
        bool ends_path = end < size && strchr(".-_", text[end]);
        if (run.length && (follows_word || (run.length >= 16 && text[end - 1] == '=') ||
                           (run.length >= 40 && !ends_path)))
            memset(text + start, '*', run.length);
        follows_word =
            run.length ? text_is(run, "secret") && end < size && text[end] == ':' : follows_word;
        follows_word &= end == size || text[end] != '\n';
    }
}
