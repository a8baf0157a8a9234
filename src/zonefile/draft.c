#include "zonefile/draft.h"

#include <stdlib.h>
#include <string.h>

#include "dns/protocol.h"
#include "dns/record_rules.h"
#include "os/file.h"
#include "presentation/idn.h"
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

static void report_no_origin(struct draft *draft)
{
    struct position file = {.source = draft_source(draft, 0)};
    struct text name = text_of(path_base_name(file.source->path));
    struct name_text ascii;
    struct problem problem;
    if (!idn_to_ascii(&name, &ascii, &problem)) {
        diagnose_problem(draft->diagnostics, file, &problem);
        return;
    }
    diagnose_error(draft->diagnostics, file,
                   "neither the file nor its name says which zone this is");
    diagnose_fix(draft->diagnostics,
                 "name the file after the zone, or give the name in the config or with --origin");
}

bool draft_begin(struct draft *draft)
{
    builder_free(&draft->builder);
    arena_free(&draft->arena);
    draft->doubtful_targets.size = 0;
    draft->begun = draft->result->has_origin;
    if (!draft->begun) {
        report_no_origin(draft);
        return false;
    }
    builder_init(&draft->builder, draft->result->origin);
    builder_expect(&draft->builder, draft_source(draft, 0)->content.size);
    return true;
}

/* The source and its path are one block. */
struct source *draft_open_included(struct draft *draft, const char *path, struct position at)
{
    struct problem problem;
    size_t size = path ? strlen(path) + 1 : 0;
    struct source *source = path ? malloc(sizeof *source + size) : NULL;
    struct draft_source *slot = source ? buffer_extend(&draft->sources, sizeof *slot) : NULL;
    if (!slot) {
        free(source);
        diagnose_error(draft->diagnostics, at, "out of memory");
    } else {
        slot->source = source;
        buffer_add(&draft->result->includes, path, size);
        if (source_read(source, memcpy(source + 1, path, size), &problem))
            return source;
        diagnose_error(draft->diagnostics, at, "%s: %s", path, problem.what);
    }
    draft->cut_short = true;
    return NULL;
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

static bool can_be_transferred(struct draft *draft, uint32_t owner, uint16_t type,
                               struct rdata rdata, struct position at)
{
    const uint8_t *name =
        draft->builder.name_bytes.data + builder_name(&draft->builder, owner)->text;
    const char *rule = rrtype_has(type, RRTYPE_OPAQUE) && !rdata_has_text(type, rdata)
                           ? "its bytes do not fit the type"
                           : record_broken_rule(name, type, rdata);
    if (rule) {
        diagnose_warning(draft->diagnostics, at, "this %s record is left out: %s",
                         rrtype_text(type).text, rule);
        diagnose_fix(
            draft->diagnostics,
            "correct it or remove it; a BIND secondary would refuse the whole zone for it");
    }
    return !rule;
}

bool draft_skips_type(struct draft *draft, struct text text, bool is_generic, struct position at)
{
    static const char *const foreign[] = {"WINS", "WINSR",  "WINS-R", "ALIAS", "ANAME",
                                          "URL",  "URLFWD", "LUA",    "AWS",   NULL};
    uint16_t type;
    if (text_is_among(text, foreign)) {
        diagnose_warning(draft->diagnostics, at,
                         "%.*s is another server's feature and no DNS record, so it is left out",
                         TEXT_ARGS(text));
        diagnose_fix(draft->diagnostics, "give the names A and AAAA records instead");
        return true;
    }
    if (is_generic || text_starts_with(text, "TYPE") || !rrtype_parse(text, &type) ||
        !rrtype_is_data(type) || rrtype_find(type))
        return false;
    diagnose_warning(draft->diagnostics, at,
                     "hearth does not read the text of %s records, so this one is left out",
                     rrtype_text(type).text);
    diagnose_fix(draft->diagnostics,
                 "write its data as \\#, the length and the bytes in hexadecimal");
    return true;
}

void draft_add(struct draft *draft, uint32_t owner, uint16_t type, uint32_t ttl, struct position at)
{
    struct rdata rdata = {draft->rdata.size ? draft->rdata.data : NAME_ROOT,
                          (uint16_t)draft->rdata.size};
    draft->builder.failed |= draft->rdata.failed;
    if (draft->builder.failed || type == TYPE_A || type == TYPE_AAAA || !at.line ||
        draft->use == USE_AS_ANCHORS || can_be_transferred(draft, owner, type, rdata, at))
        builder_add(&draft->builder, owner, type, ttl, rdata, draft_place(draft, at));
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
