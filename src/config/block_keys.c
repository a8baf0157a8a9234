/* The keys under `block`, at the top and in a view. */
#include "base/hash.h"
#include "base/limits.h"
#include "base/url.h"
#include "config/hints.h"

static struct schedule read_schedule(struct config_reading *reading, const struct yaml_value *value)
{
    struct schedule schedule = {config_allocate_list(reading, value, sizeof *schedule.spans), 0,
                                NULL};
    struct buffer text = {0};
    struct problem problem;
    struct yaml_item single;
    if (value->kind == YAML_LIST && !value->items)
        diagnose_error(reading->list, value->at,
                       "the list is empty; leave 'during' out for all hours");
    for (const struct yaml_item *item = yaml_as_list(value, &single); schedule.spans && item;
         item = item->next) {
        if (!yaml_expect(item->value, YAML_TEXT, "during", reading->list))
            continue;
        if (!span_parse(item->value->text, &schedule.spans[schedule.count++], &problem))
            diagnose_problem(reading->list, item->value->at, &problem);
        buffer_add_text(&text, text.size ? ", " : "");
        buffer_add_printable(&text, text_trim(item->value->text));
    }
    schedule.text = arena_copy_text(&reading->config->arena, buffer_text(&text), text.size);
    if (!schedule.text || text.failed)
        diagnose_error(reading->list, value->at, "out of memory");
    buffer_free(&text);
    return schedule;
}

static struct list_setting read_source(struct config_reading *reading,
                                       const struct yaml_value *value)
{
    struct list_setting list = {.source = config_read_text(reading, "a list", value),
                                .is_followed = reading->is_followed};
    if (list.source && block_is_url(list.source)) {
        list.shared = reading->is_followed
                          ? list.source
                          : url_redacted_distinct(&reading->config->arena, list.source);
        if (!list.shared || !(list.shown = url_redacted(&reading->config->arena, list.source)))
            diagnose_error(reading->list, value->at, "out of memory");
    } else if (list.source && strstr(list.source, "://")) {
        diagnose_error(reading->list, value->at, "a list is a file, or an http:// or https:// URL");
    } else if (list.source) {
        list.shared = list.shown = list.source = config_read_path(reading, "a list", value);
    }
    return list;
}

/* A list that is named several times is fetched and held once. */
static size_t read_shared_list(struct config_reading *reading, const struct yaml_value *value)
{
    struct config *config = reading->config;
    struct list_setting list = read_source(reading, value);
    if (!list.shown)
        return 0;
    list.hash = hash_quick(list.source, strlen(list.source));
    for (size_t i = 0; i < config->block.list_count; i++)
        if (config->block.lists[i].hash == list.hash &&
            config->block.lists[i].is_followed == list.is_followed &&
            !strcmp(config->block.lists[i].source, list.source))
            return i;
    buffer_add(&config->list_storage, &list, sizeof list);
    if (config->list_storage.failed)
        diagnose_error(reading->list, value->at, "out of memory");
    config->block.lists = BUFFER_ITEMS(&config->list_storage, struct list_setting);
    config->block.list_count = BUFFER_COUNT(&config->list_storage, struct list_setting);
    return config->block.list_count - 1;
}

static void read_list(struct config_reading *reading, const struct yaml_value *value,
                      struct list_use *use)
{
    static const char *const keys[] = {"from", "match", "during", NULL};
    const struct yaml_value *match = yaml_get(value, "match");
    const struct yaml_value *during = yaml_get(value, "during");
    if (value->kind == YAML_MAP && !config_has_keys(reading, "a list", value, keys, 1))
        return;
    use->is_exact = match && text_is(text_trim(match->text), "exact");
    if (match && !use->is_exact && !text_is(text_trim(match->text), "subdomains"))
        diagnose_error(reading->list, match->at,
                       "match must be 'exact' or 'subdomains', not '%.*s'", TEXT_ARGS(match->text));
    if (during)
        use->during = read_schedule(reading, during);
    use->list =
        read_shared_list(reading, value->kind == YAML_MAP ? yaml_get(value, "from") : value);
}

static void read_lists(struct config_reading *reading, const struct yaml_value *value)
{
    struct block_rules *rules = reading->rules;
    struct yaml_item single;
    rules->uses = config_allocate_list(reading, value, sizeof *rules->uses);
    for (const struct yaml_item *item = yaml_as_list(value, &single); rules->uses && item;
         item = item->next)
        read_list(reading, item->value, &rules->uses[rules->use_count++]);
}

static void read_allow(struct config_reading *reading, const struct yaml_value *value)
{
    reading->rules->allow = config_read_domains(reading, value, &reading->rules->allow_count);
}

/* Adds the entry as a line of a list. False if that would give its characters another meaning. */
static bool add_denial(struct buffer *lines, struct text text)
{
    bool is_regex = text.length > 2 && text_starts_with(text, "/") && text_ends_with(text, "/");
    for (size_t i = 0; i < text.length; i++)
        if ((uint8_t)text.data[i] <= ' ' || (!is_regex && strchr("/|^$@#;!:,", text.data[i])))
            return false;
    if (text_starts_with(text, "*.") && !text_has(text_from(text, 2), '*'))
        text = text_from(text, 2);
    text.length -= text_ends_with(text, ".");
    buffer_printf(lines, is_regex ? "%.*s\n" : "||%.*s^\n", (int)text.length, text.data);
    return text.length;
}

static void report_denial(struct config_reading *reading, const struct yaml_value *value)
{
    diagnose_error(reading->list, value->at, "'%.*s' is no name or pattern that can be blocked",
                   TEXT_ARGS(value->text));
    if (text_starts_with(text_trim(value->text), "/") &&
        text_ends_with(text_trim(value->text), "/")) {
        diagnose_fix(reading->list, "look for an unmatched ( or [ in the regular expression");
        return;
    }
    diagnose_fix(reading->list, "write bad.example, \"ads*.example.org\" or '/^track[0-9]+\\./'; "
                                "a file goes under 'lists'");
}

/* A follower cannot mend its primary's entries, and keeps those that it can read. */
static bool report_if_unusable(struct config_reading *reading, const struct yaml_value *entry)
{
    struct buffer line = {0};
    add_denial(&line, text_trim(entry->text));
    struct blocklist *alone = line.failed ? NULL : blocklist_parse(text_of(buffer_text(&line)));
    bool is_unusable = alone && alone->not_understood;
    if (is_unusable && alone->missing_library) {
        (reading->is_followed ? diagnose_warning : diagnose_error)(
            reading->list, entry->at, "'%.*s' cannot be blocked, as %s is missing",
            TEXT_ARGS(entry->text), alone->missing_library);
        diagnose_fix(reading->list, "install %s", alone->missing_library);
    } else if (is_unusable) {
        report_denial(reading, entry);
    }
    blocklist_release(alone);
    buffer_free(&line);
    return is_unusable;
}

/* Each entry is read again alone, so that it gets its own cause. */
static void report_skipped(struct config_reading *reading, const struct yaml_value *value)
{
    const struct blocklist *deny = reading->rules->deny;
    size_t reported = 0;
    struct yaml_item single;
    for (const struct yaml_item *item = yaml_as_list(value, &single); item; item = item->next)
        reported += report_if_unusable(reading, item->value);
    if (deny->past_limit) {
        diagnose_error(reading->list, value->at,
                       "'deny' has more than %d regular expressions and very short patterns",
                       LIMIT_UNKEYED_PATTERNS);
        diagnose_fix(reading->list, "write plain names for %zu of them", deny->past_limit);
    } else if (reported < deny->not_understood) {
        diagnose_error(reading->list, value->at, "out of memory");
    }
}

static void hint_for_denial(struct config_reading *reading, const struct yaml_value *value,
                            const char *text)
{
    if (!strpbrk(text, "*/")) {
        hint_for_domain(reading, value);
    } else if (*text == '/' && !text_is_ascii(text_of(text))) {
        diagnose_warning(reading->list, value->at,
                         "a regular expression sees international names in their xn-- form, so it "
                         "cannot match these letters");
        diagnose_fix(reading->list, "write the name itself, or a pattern with *");
    }
}

static void read_deny(struct config_reading *reading, const struct yaml_value *value)
{
    struct block_rules *rules = reading->rules;
    struct buffer lines = {0};
    struct yaml_item single;
    size_t errors = reading->list->errors;
    rules->denials = config_allocate_list(reading, value, sizeof *rules->denials);
    for (const struct yaml_item *item = yaml_as_list(value, &single); rules->denials && item;
         item = item->next) {
        const char *text = config_read_text(reading, "deny", item->value);
        rules->denials[rules->denial_count++] =
            (struct denial){text, reading->config->path, item->value->at.line};
        if (text && !add_denial(&lines, text_of(text)))
            report_denial(reading, item->value);
        else if (text)
            hint_for_denial(reading, item->value, text);
    }
    if (reading->list->errors == errors && rules->denial_count &&
        (lines.failed || !(rules->deny = blocklist_parse(text_of(buffer_text(&lines))))))
        diagnose_error(reading->list, value->at, "out of memory");
    buffer_free(&lines);
    if (rules->deny && rules->deny->not_understood)
        report_skipped(reading, value);
}

static void read_during(struct config_reading *reading, const struct yaml_value *value)
{
    reading->rules->during = read_schedule(reading, value);
}

static void read_bypass(struct config_reading *reading, const struct yaml_value *value)
{
    yaml_to_bool(value, "bypass", &reading->rules->bypass, reading->list);
}

static void read_answer(struct config_reading *reading, const struct yaml_value *value)
{
    struct text text = text_trim(value->text);
    reading->config->block.answers_zero = text_is(text, "zero");
    if (!text_is(text, "zero") && !text_is(text, "nxdomain"))
        diagnose_error(reading->list, value->at, "answer must be 'nxdomain' or 'zero', not '%.*s'",
                       TEXT_ARGS(text));
}

void config_read_block(struct config_reading *reading, const struct yaml_value *value)
{
    static const struct config_key keys[] = {{"lists", read_lists},
                                             {"allow", read_allow},
                                             {"deny", read_deny},
                                             {"during", read_during},
                                             {"bypass", read_bypass},
                                             {"answer", read_answer},
                                             {0}};
    reading->rules = &reading->config->block.main;
    config_read_section(reading, "block", value, keys);
}

void config_read_view_block(struct config_reading *reading, const struct yaml_value *value,
                            struct view_setting *view)
{
    static const struct config_key keys[] = {{"lists", read_lists},   {"allow", read_allow},
                                             {"deny", read_deny},     {"during", read_during},
                                             {"bypass", read_bypass}, {0}};
    reading->rules = &view->block;
    if (value->kind == YAML_TEXT)
        yaml_to_bool(value, "block", &view->blocks, reading->list);
    else
        config_read_section(reading, "block", value, keys);
}
