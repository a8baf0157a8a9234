#include "config/shared_keys.h"

#include <stdio.h>

#include "base/url.h"
#include "presentation/rdata_text.h"

struct emitter {
    struct config *config;
    struct buffer out;
    uint32_t line;
    bool has_lists;
};

static bool is_shared(struct text key)
{
    static const char *const whole[] = {"views", "multi-question", NULL};
    return text_is_among(key, whole) || text_starts_with(key, "block.") ||
           (text_starts_with(key, "resolver.") && !text_is(key, "resolver.ca-file"));
}

static struct shared_setting *find(const struct config *config, const char *key)
{
    for (size_t i = 0; i < BUFFER_COUNT(&config->shared, struct shared_setting); i++)
        if (text_is(text_of(BUFFER_ITEMS(&config->shared, struct shared_setting)[i].key), key))
            return BUFFER_ITEMS(&config->shared, struct shared_setting) + i;
    return NULL;
}

bool config_sets(const struct config *config, const char *shared_key)
{
    return find(config->own ? config->own : config, shared_key);
}

static void emit_text(struct emitter *emitter, struct text text)
{
    struct text trimmed = text_trim(text);
    if (emitter->has_lists &&
        (text_starts_with(trimmed, "http://") || text_starts_with(trimmed, "https://"))) {
        const char *url = arena_copy_text(&emitter->config->arena, trimmed.data, trimmed.length);
        url = url ? url_redacted_distinct(&emitter->config->arena, url) : NULL;
        emitter->out.failed |= !url;
        text = text_of(url ? url : "");
    }
    buffer_add_u8(&emitter->out, '"');
    for (size_t i = 0; i < text.length; i++) {
        uint8_t byte = (uint8_t)text.data[i];
        buffer_printf(&emitter->out, byte < ' ' || strchr("\"\\\x7f", byte) ? "\\x%02x" : "%c",
                      byte);
    }
    buffer_add_u8(&emitter->out, '"');
}

/* Values keep their lines, so that `explain` on the follower can name them. */
static void emit(struct emitter *emitter, const struct yaml_value *value)
{
    if (value->kind == YAML_TEXT) {
        if (!yaml_is_blank(value))
            emit_text(emitter, value->text);
        return;
    }
    buffer_add_u8(&emitter->out, value->kind == YAML_MAP ? '{' : '[');
    for (const struct yaml_item *item = value->items; item; item = item->next) {
        for (; emitter->line < item->value->at.line; emitter->line++)
            buffer_add_text(&emitter->out, "\n ");
        if (item->key) {
            emit_text(emitter, item->key->text);
            buffer_add_text(&emitter->out, ": ");
        }
        emit(emitter, item->value);
        buffer_add_text(&emitter->out, item->next ? ", " : "");
    }
    buffer_add_u8(&emitter->out, value->kind == YAML_MAP ? '}' : ']');
}

static void note(struct config *config, const char *key, const struct yaml_value *value)
{
    struct emitter emitter = {config, {0}, 1, !text_starts_with(text_of(key), "resolver.")};
    const char *dot = strchr(key, '.');
    struct yaml_value name = {.text = text_of(dot ? dot + 1 : key)};
    emit(&emitter,
         &(struct yaml_value){.kind = YAML_MAP, .items = &(struct yaml_item){&name, value, NULL}});
    struct shared_setting setting = {
        arena_copy_text(&config->arena, key, strlen(key)),
        arena_copy_text(&config->arena, buffer_text(&emitter.out), emitter.out.size)};
    struct shared_setting *earlier = find(config, key);
    if (!setting.key || !setting.yaml || emitter.out.failed)
        config->shared.failed = true;
    else if (earlier)
        *earlier = setting;
    else
        buffer_add(&config->shared, &setting, sizeof setting);
    buffer_free(&emitter.out);
}

/* The follower has no such file, so it gets the records. */
static void note_anchors(struct config *config, const char *key)
{
    struct buffer records = {0};
    const struct zone *zone = config->resolver.anchors;
    for (const struct zone_node *node = NULL; zone && (node = zone_next_node(zone, node));) {
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
            for (struct rdata rdata; (walk.set.type == TYPE_DS || walk.set.type == TYPE_DNSKEY) &&
                                     rrset_next(&walk.set, &rdata);) {
                record_print(&records, node->name, walk.set.ttl, walk.set.type, rdata);
                buffer_add_u8(&records, '\n');
            }
        }
    }
    config->shared.failed |= records.failed;
    note(config, key, &(struct yaml_value){.text = text_of(buffer_text(&records))});
    buffer_free(&records);
}

static void note_item(struct config *config, struct text section, const struct yaml_item *item)
{
    char key[64];
    snprintf(key, sizeof key, "%.*s%s%.*s", TEXT_ARGS(section), section.length ? "." : "",
             TEXT_ARGS(item->key->text));
    if (!is_shared(text_of(key)) || yaml_is_blank(item->value))
        return;
    if (text_is(text_of(key), "resolver.trust-anchors"))
        note_anchors(config, key);
    else
        note(config, key, item->value);
}

void shared_keys_note(struct config *config, const struct yaml_item *entry)
{
    if (!config->transfer.allowed && !config->follow)
        return;
    note_item(config, text_of(""), entry);
    for (const struct yaml_item *item = entry->value->items; item && item->key; item = item->next)
        note_item(config, entry->key->text, item);
}

static void note_flag(struct config *config, const char *key, struct flag_values values)
{
    struct yaml_value list = {.kind = YAML_LIST};
    struct yaml_item items[LIMIT_CUT_ADDRESSES];
    struct yaml_value texts[LIMIT_CUT_ADDRESSES];
    for (size_t i = MIN_OF(values.count, COUNT_OF(items)); i--;) {
        texts[i] = (struct yaml_value){.text = text_of(values.items[i])};
        items[i] = (struct yaml_item){NULL, &texts[i], list.items};
        list.items = &items[i];
    }
    if (values.count)
        note(config, key, &list);
}

bool shared_keys_note_flags(struct config *config, const struct config_flags *flags)
{
    if (!config->transfer.allowed && !config->follow)
        return true;
    note_flag(config, "resolver.start", flags->start);
    note_flag(config, "resolver.forward", flags->forward);
    if (flags->forward.count) {
        note(config, "resolver.enabled", &(struct yaml_value){.text = text_of("true")});
        note(config, "multi-question", &(struct yaml_value){.text = text_of("split")});
    }
    return !config->shared.failed;
}

struct inheriting {
    struct config *config;
    struct text key;
    bool has_been_read;
};

/* The key is the one that has been checked, whatever the text says. */
static void read_document(struct yaml_walk *root, struct diagnostics *list, void *context)
{
    struct inheriting *inheriting = context;
    struct text rest = inheriting->key;
    struct yaml_value top = {.at = root->head.at, .text = text_take_until(&rest, '.')};
    struct yaml_value name = {.at = root->head.at, .text = rest};
    root->keep = true;
    const struct yaml_value *value =
        !inheriting->has_been_read && root->head.kind == YAML_MAP && yaml_next(root)
            ? yaml_value(root)
            : NULL;
    struct yaml_value section = {
        .kind = YAML_MAP, .at = top.at, .items = &(struct yaml_item){&name, value, NULL}};
    inheriting->has_been_read = true;
    if (value)
        config_read_entry(&(struct config_reading){.config = inheriting->config,
                                                   .list = list,
                                                   .is_followed = true},
                          &top, rest.length ? &section : value, config_top_keys);
}

void shared_keys_read(struct config *config, const char *path, const struct shared_setting *setting,
                      struct diagnostics *list)
{
    struct source source = {0};
    struct problem problem;
    const char *own_path = config->path;
    config->path = path;
    if (!is_shared(text_of(setting->key))) {
        problem_describe(&problem, "this release takes no '%.60s' from a primary; upgrade it",
                         setting->key);
        diagnose_file(list, path, &problem);
    } else if (source_from_memory(&source, path, text_of(setting->yaml), &problem)) {
        source.skips_unknown_keys = true;
        yaml_read(&source, read_document,
                  &(struct inheriting){config, text_of(setting->key), false}, list);
    } else {
        diagnose_file(list, path, &problem);
    }
    config->path = own_path;
    source_free(&source);
}
