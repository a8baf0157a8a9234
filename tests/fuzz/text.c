/* The targets whose input is what people write. */
#include <stdio.h>
#include <stdlib.h>

#include "export/export.h"
#include "fuzz.h"
#include "policy/leases.h"
#include "presentation/rdata_text.h"
#include "sign/saved.h"
#include "zonefile/zonefile.h"

enum { RECORDS_TO_EXERCISE = 2000 };

static bool parse_data(uint16_t type, struct text text, struct buffer *out)
{
    struct buffer tokens = {0};
    struct problem problem;
    bool parsed = token_split(text, &tokens) &&
                  rdata_parse(&(struct rdata_parser){.type = type,
                                                     .tokens = BUFFER_ITEMS(&tokens, struct token),
                                                     .count = BUFFER_COUNT(&tokens, struct token),
                                                     .origin = NAME_ROOT,
                                                     .out = out,
                                                     .problem = &problem});
    buffer_free(&tokens);
    return parsed;
}

/* TYPE DATA */
void fuzz_record(struct text input)
{
    struct buffer data = {0};
    struct buffer text = {0};
    struct buffer again = {0};
    size_t blank = text_find(input, ' ');
    uint16_t type;
    if (rrtype_parse(text_before(input, blank), &type) &&
        parse_data(type, text_from(input, blank), &data)) {
        struct rdata rdata = {(const uint8_t *)buffer_text(&data), (uint16_t)data.size};
        require(!rdata_fault(type, rdata), "parsed data is valid on the wire");
        rdata_print(&text, type, rdata);
        require(parse_data(type, text_of(buffer_text(&text)), &again) && again.size == data.size &&
                    !memcmp(buffer_text(&again), rdata.data, data.size),
                "printed data reads back the same");
    }
    buffer_free(&data);
    buffer_free(&text);
    buffer_free(&again);
}

/* A refusal must come with its reason, in text that is safe to show. */
static void check_messages(struct diagnostics *list, bool loaded)
{
    struct buffer out = {0};
    diagnostics_render(list, &out);
    require(loaded == !list->errors && (loaded || out.size), "a refusal has a message");
    for (size_t i = 0; i < out.size; i++)
        require(out.data[i] >= ' ' || out.data[i] == '\n' || out.data[i] == '\t',
                "no control byte reaches a terminal");
    buffer_free(&out);
    diagnostics_free(list);
}

static struct zone *load(struct text text, const uint8_t *origin, bool shows_errors)
{
    struct diagnostics list = {0};
    input_file = text;
    struct zonefile file = zonefile_load("input.zone", origin, &list);
    if (shows_errors && !file.zone)
        fputs(buffer_text(&list.text), stderr);
    check_messages(&list, file.zone);
    buffer_free(&file.includes);
    return file.zone;
}

static void check_export(const struct zone *zone,
                         void (*export)(const struct zone *, struct buffer *))
{
    struct buffer out = {0};
    export(zone, &out);
    struct zone *again = load((struct text){buffer_text(&out), out.size}, zone_origin(zone), true);
    bool same = again && same_records(zone, again);
    if (!same)
        fputs(buffer_text(&out), stderr);
    require(same, "an export reads back the same");
    zone_release(again);
    buffer_free(&out);
}

void fuzz_zone_file(struct text input)
{
    struct zone *zone = load(input, NULL, false);
    if (zone && zone->record_count <= RECORDS_TO_EXERCISE) {
        exercise_zone(zone);
        check_export(zone, export_master);
        check_export(zone, export_yaml);
    }
    zone_release(zone);
}

void fuzz_config(struct text input)
{
    struct diagnostics list = {0};
    input_file = input;
    struct config *config = config_load(&(struct config_flags){.path = "input"}, &list);
    check_messages(&list, config);
    config_release(config);
}

static void check_hit(void *labels, const struct block_hit *hit)
{
    require(*(size_t *)labels && hit->line, "no list blocks the root");
}

void fuzz_list(struct text input)
{
    struct source source;
    struct problem problem;
    if (source_from_memory(&source, "list", input, &problem)) {
        struct blocklist *list = blocklist_parse(source_text(&source));
        require(list, "a list is read");
        for (size_t labels = 0; labels < 4; labels++)
            blocklist_search(
                list,
                &(struct block_query){name_suffix((const uint8_t *)"\3www\3one\7example", labels),
                                      TYPE_A, &(struct address){.size = 4}},
                false, check_hit, &labels);
        blocklist_release(list);
    }
    source_free(&source);
}

void fuzz_leases(struct text input)
{
    const uint8_t *zone = (const uint8_t *)"\4home\4arpa";
    struct buffer leases = {0};
    struct index by_address = {0};
    leases_parse(input, zone, &leases, &by_address);
    for (size_t i = 0; i < BUFFER_COUNT(&leases, struct lease); i++) {
        const uint8_t *name = BUFFER_ITEMS(&leases, struct lease)[i].name;
        require(!*name || (name_is_within(name, zone) && !name_is_wildcard(name) &&
                           memcmp(name, "\4wpad", 5) != 0),
                "a lease gets a harmless name in its zone");
    }
    index_free(&by_address);
    buffer_free(&leases);
}

void fuzz_allowed(struct text input)
{
    struct allowances *set;
    struct allowances *again;
    struct problem problem;
    struct buffer out = {0};
    allowances_parse(input, 1, &set, &problem);
    require(!allowances_find(set, NAME_ROOT, 1), "no file allows every name");
    allowances_write(set, &out);
    require(allowances_parse(text_of(buffer_text(&out)), 1, &again, &problem) &&
                (again ? again->count : 0) == (set ? set->count : 0),
            "what is written reads back whole");
    free(set);
    free(again);
    buffer_free(&out);
}

/* A key from another server, or one of the files of a signed zone. */
void fuzz_keys(struct text input)
{
    struct saved saved = {.file = framed_file(input)};
    struct zone_keys keys;
    struct problem problem;
    if (private_key_parse(input, &keys.items[0].key, &problem))
        require(private_key_complete(&keys.items[0].key), "a key that is read is whole");
    require(!keys_parse(input, input.length & 1, &keys) || keys.count <= COUNT_OF(keys.items),
            "there are two keys at most");
    saved_parse(&saved);
    struct signature found = saved_find(&saved, 0);
    require(!found.bytes || found.bytes + SIGNATURE_SIZE <= saved.file.data + saved.file.size,
            "a signature is in its file");
    saved_free(&saved);
}
