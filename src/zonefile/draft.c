#include "zonefile/draft.h"

#include <stdlib.h>
#include <string.h>

#include "dns/protocol.h"
#include "presentation/name_text.h"

void draft_declare_origin(struct draft *draft, const uint8_t *origin, struct position at)
{
    struct zonefile *result = draft->result;
    if (draft->given_origin && !name_equal(origin, draft->given_origin)) {
        diagnose_error(draft->diagnostics, at, "the file is for the zone %s, but is loaded as %s",
                       name_display(origin).text, name_display(draft->given_origin).text);
        diagnose_fix(draft->diagnostics, "correct one of the two names");
    }
    name_copy_lower(result->origin, draft->given_origin ? draft->given_origin : origin);
    result->has_origin = true;
    if (at.source == draft_source(draft, 0)) {
        result->origin_line = at.line;
        result->origin_column = at.column;
    }
}

bool draft_begin(struct draft *draft)
{
    builder_free(&draft->builder);
    arena_free(&draft->arena);
    draft->doubtful_targets.size = 0;
    draft->begun = draft->result->has_origin;
    if (!draft->begun) {
        diagnose_error(draft->diagnostics, (struct position){.source = draft_source(draft, 0)},
                       "neither the file nor its name says which zone this is");
        diagnose_fix(
            draft->diagnostics,
            "name the file after the zone, or give the name in the config or with --origin");
        return false;
    }
    builder_init(&draft->builder, draft->result->origin);
    builder_expect(&draft->builder, draft_source(draft, 0)->content.size);
    return true;
}

void draft_drop_includes(struct draft *draft)
{
    for (size_t i = BUFFER_COUNT(&draft->sources, struct draft_source); i-- > 1;) {
        source_free(draft_source(draft, i));
        free(draft_source(draft, i));
        draft->sources.size -= sizeof(struct draft_source);
    }
}

void draft_free(struct draft *draft)
{
    builder_free(&draft->builder);
    arena_free(&draft->arena);
    draft_drop_includes(draft);
    buffer_free(&draft->sources);
    buffer_free(&draft->doubtful_targets);
    buffer_free(&draft->tokens);
    buffer_free(&draft->rdata);
}

struct place draft_place(const struct draft *draft, struct position at)
{
    size_t file = BUFFER_COUNT(&draft->sources, struct draft_source) - 1;
    while (file && draft_source(draft, file) != at.source)
        file--;
    return (struct place){at.line, (uint16_t)MIN_OF(at.column, UINT16_MAX), (uint16_t)file};
}

struct position draft_position(const struct draft *draft, struct place place)
{
    return (struct position){draft_source(draft, place.file), place.line, place.column};
}

bool draft_parse_type(struct draft *draft, struct text text, struct position at, uint16_t *type)
{
    if (rrtype_parse(text, type)) {
        if (rrtype_is_data(*type))
            return true;
        diagnose_error(draft->diagnostics, at,
                       "%s is used in messages only, and cannot be in a zone",
                       rrtype_text(*type).text);
        return false;
    }
    struct nearest nearest = {.typed = text};
    if (text_starts_with(text, "AA"))
        nearest_offer(&nearest, "AAAA");
    for (size_t i = 0; rrtype_at(i); i++)
        nearest_offer(&nearest, rrtype_at(i)->name);
    if (draft->format == FORMAT_NATIVE)
        nearest_offer(&nearest, "ttl");
    diagnose_error(draft->diagnostics, at, "unknown record type '%.*s'", TEXT_ARGS(text));
    if (nearest.word)
        diagnose_fix(draft->diagnostics, "did you mean '%s'?", nearest.word);
    else
        diagnose_fix(draft->diagnostics, "the usual types are A, AAAA, CNAME, MX, NS, PTR, SRV and "
                                         "TXT; any other can be written as TYPE123");
    return false;
}

void draft_add(struct draft *draft, uint32_t owner, uint16_t type, uint32_t ttl, struct position at)
{
    draft->builder.failed |= draft->rdata.failed;
    builder_add(&draft->builder, owner, type, ttl,
                (struct rdata){draft->rdata.data, (uint16_t)draft->rdata.size},
                draft_place(draft, at));
}

const char *draft_soa_default(size_t field)
{
    /* A short negative TTL, so that a new host is seen soon after it is added. */
    static const char *const defaults[] = {"localhost.", "hostmaster", "1", "1h",
                                           "10m",        "2w",         "1m"};
    return defaults[field];
}

void draft_choose_primary(struct draft *draft)
{
    /* The least name, so that reordering the file changes nothing. */
    const uint8_t *primary = NULL;
    for (const struct builder_record *record = builder_find(&draft->builder, 0, TYPE_NS); record;
         record = builder_record_at(&draft->builder, record->previous))
        if (record->type == TYPE_NS && (!primary || name_compare(record->data, primary) < 0))
            primary = record->data;
    if (!primary || draft->builder.failed)
        return;
    struct buffer soa = {0};
    size_t replaced = name_length(draft->rdata.data);
    buffer_add(&soa, primary, name_length(primary));
    buffer_add(&soa, draft->rdata.data + replaced, draft->rdata.size - replaced);
    buffer_free(&draft->rdata);
    draft->rdata = soa;
}

static void generate_soa(struct draft *draft)
{
    struct token tokens[7];
    for (size_t i = 0; i < COUNT_OF(tokens); i++)
        tokens[i] = (struct token){text_of(draft_soa_default(i)), false};
    if (name_length(draft->builder.origin) + sizeof "hostmaster" > NAME_SIZE)
        tokens[1].text = text_of("@");
    struct problem problem;
    struct rdata_parser parser = {.type = TYPE_SOA,
                                  .tokens = tokens,
                                  .count = COUNT_OF(tokens),
                                  .origin = draft->builder.origin,
                                  .out = &draft->rdata,
                                  .problem = &problem};
    draft->builder.failed |= !rdata_parse(&parser);
    draft_choose_primary(draft);
    draft->options.generated_serial = true;
    draft_add(draft, 0, TYPE_SOA, draft->ttl, (struct position){0});
}

void draft_complete_apex(struct draft *draft)
{
    if (!builder_find(&draft->builder, 0, TYPE_SOA))
        generate_soa(draft);
    const struct builder_record *soa = builder_find(&draft->builder, 0, TYPE_SOA);
    if (soa && !builder_find(&draft->builder, 0, TYPE_NS)) {
        draft->rdata.size = 0;
        buffer_add(&draft->rdata, soa->data, name_length(soa->data));
        draft_add(draft, 0, TYPE_NS, draft->ttl, (struct position){0});
    }
}
