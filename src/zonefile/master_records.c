#include "zonefile/master_records.h"

#include "dns/protocol.h"
#include "presentation/idn.h"
#include "presentation/name_text.h"
#include "zonefile/hints.h"
#include "zonefile/master_origin.h"

static struct position position_of(const struct master_file *file, const struct token *word)
{
    return master_position_of(&file->lexer, word);
}

/* The instance names of DNS-SD are UTF-8 by design. */
static void warn_of_raw_bytes(struct master_file *file, const struct token *word)
{
    struct text text = word->text;
    struct name_text ascii;
    struct problem ignored;
    if (text_is_ascii(text) || file->master->has_raw_name ||
        memmem(text.data, text.length, "._", 2) || (file->origin[0] && file->origin[1] == '_'))
        return;
    file->master->has_raw_name = true;
    diagnose_warning(
        file->lexer.list, position_of(file, word),
        "a master file is served as written, and clients ask for '%.*s' and its like in punycode",
        TEXT_ARGS(text));
    if (idn_to_ascii(&text, &ascii, &ignored))
        diagnose_fix(file->lexer.list, "write %.*s", TEXT_ARGS(text));
}

bool master_read_name(struct master_file *file, const struct token *word, uint8_t name[NAME_SIZE])
{
    struct problem problem;
    if (file->master->root_is_apex && !*file->origin && text_is(word->text, "@"))
        return name_copy(name, file->master->draft->builder.origin);
    warn_of_raw_bytes(file, word);
    /* While the zone's name is sought, a file with none yet is read from the root. */
    if (!file->has_origin && !file->master->finds_origin && !name_text_is_absolute(word->text))
        problem_set(&problem, "'%.*s' is a relative name, but there is no $ORIGIN yet",
                    TEXT_ARGS(word->text));
    else if (name_parse(word->text, file->origin, name, &problem))
        return true;
    diagnose_problem(file->lexer.list, position_of(file, word), &problem);
    return false;
}

bool master_read_ttl(struct master_file *file, const struct token *word, uint32_t *ttl)
{
    if (text_to_duration(word->text, TTL_MAX, ttl))
        return true;
    diagnose_error(file->lexer.list, position_of(file, word),
                   "'%.*s' is not a TTL of at most %d seconds", TEXT_ARGS(word->text), TTL_MAX);
    diagnose_fix(file->lexer.list, "write seconds, or use units: 90s, 5m, 1h30m, 2d, 1w");
    return false;
}

/* True for home.arpa.home.arpa. */
static bool repeats_origin(const uint8_t *name, const uint8_t *origin)
{
    size_t length = name_length(origin) - 1;
    const uint8_t *twice = name_suffix(name, name_labels(origin) * 2);
    return length && name_length(twice) == length * 2 + 1 &&
           bytes_equal_ignoring_case(twice, origin, length);
}

static void read_owner(struct master_file *file, const struct token *word, bool of_soa)
{
    struct zone_builder *builder = &file->master->draft->builder;
    struct diagnostics *list = file->lexer.list;
    struct problem problem;
    file->owner_state = OWNER_SKIPPED;
    if (of_soa && master_origin_is_a_guess(file->master) && text_has(word->text, '.')) {
        file->has_origin = true;
        name_copy(file->origin, NAME_ROOT);
    }
    if (!master_read_name(file, word, file->owner))
        return;
    if (word->text.length + 2 >= name_length(file->origin) && !name_text_is_absolute(word->text) &&
        repeats_origin(file->owner, file->origin)) {
        /* Some registrars export the SOA like this, and no other reading of it could be meant. */
        if (of_soa && name_labels(file->owner) == name_labels(file->origin) * 2) {
            name_copy(file->owner, file->origin);
        } else {
            diagnose_warning(list, file->lexer.at, "'%.*s' has no final dot, so it is read as %s",
                             TEXT_ARGS(word->text), name_text(file->owner).text);
            diagnose_fix(list, "write '%.*s.'", TEXT_ARGS(word->text));
        }
    } else if (*file->origin && hint_for_owner(word->text, file->origin,
                                               !name_text_is_absolute(word->text), &problem)) {
        diagnose_as_warning(list, file->lexer.at, &problem);
    }
    if (file->master->finds_origin) {
        file->owner_state = OWNER_VALID;
    } else if (name_is_within(file->owner, builder->origin)) {
        builder_prefetch(builder, file->owner);
        file->owner_state = OWNER_VALID;
    } else {
        diagnose_warning(list, file->lexer.at, "%s is outside the zone %s, and is left out",
                         name_display(file->owner).text, name_display(builder->origin).text);
    }
}

static bool is_class(struct text text)
{
    return text_is(text, "IN") || text_is(text, "CH") || text_is(text, "HS") ||
           text_is(text, "CS") || text_starts_with(text, "CLASS");
}

struct head {
    bool has_ttl;
    uint32_t ttl;
    uint16_t type;
    size_t words; /* up to the data */
};

/* `data` is the word after it, or NULL. */
static bool read_type(struct master_file *file, const struct token *word, const struct token *data,
                      struct head *head)
{
    struct draft *draft = file->master->draft;
    bool is_type = rrtype_parse(word->text, &head->type) && rrtype_is_data(head->type);
    if (is_type && rrtype_find(head->type))
        return true;
    if (draft_skips_type(draft, word->text, data && text_is(data->text, "\\#"),
                         position_of(file, word)))
        return false;
    if (!is_type) {
        draft_parse_type(draft, word->text, position_of(file, word), &head->type);
        if (file->lexer.indented && head->words == 1)
            diagnose_fix(file->lexer.list,
                         "if it is the record's name, move it to the start of the line");
    }
    return is_type;
}

static bool read_head(struct master_file *file, const struct token *words, size_t count,
                      struct head *head)
{
    struct diagnostics *list = file->lexer.list;
    for (bool has_class = false; head->words < count;) {
        const struct token *word = &words[head->words++];
        /* Windows notes when a record was last refreshed. */
        if (word->text.length && word->text.data[0] == '[' && text_starts_with(word->text, "[AG") &&
            text_ends_with(word->text, "]"))
            continue;
        if (!head->has_ttl && word->text.length && is_digit(word->text.data[0]) &&
            !text_has(word->text, '.')) {
            head->has_ttl = true;
            if (!master_read_ttl(file, word, &head->ttl))
                return false;
        } else if (!has_class && is_class(word->text)) {
            has_class = text_is(word->text, "IN") || text_is(word->text, "CLASS1");
            if (!has_class) {
                diagnose_error(list, position_of(file, word), "only class IN is served, not '%.*s'",
                               TEXT_ARGS(word->text));
                return false;
            }
        } else {
            return read_type(file, word, head->words < count ? word + 1 : NULL, head);
        }
    }
    diagnose_error(list, file->lexer.at, "the record has no type");
    diagnose_fix(list, "write NAME [TTL] [IN] TYPE DATA");
    return false;
}

static bool read_target(struct rdata_parser *parser, struct text text, uint8_t name[NAME_SIZE])
{
    struct master_file *file = parser->context;
    if (file->master->root_is_apex && text_is(text, "@"))
        return master_read_name(file, &parser->tokens[parser->bad_token], name);
    /* Under in-addr.arpa a relative name may well be four numbers. */
    bool numbers_are_names = name_is_within(parser->origin, (const uint8_t *)"\7in-addr\4arpa") &&
                             !name_text_is_absolute(text);
    if (!numbers_are_names && hint_for_foreign_target(parser->type, text, parser->problem)) {
        diagnose_as_warning(file->lexer.list, position_of(file, &parser->tokens[parser->bad_token]),
                            parser->problem);
        file->master->draft->has_forgotten_dots = true;
    }
    warn_of_raw_bytes(file, &parser->tokens[parser->bad_token]);
    return name_parse(text, parser->origin, name, parser->problem);
}

static bool read_data(struct master_file *file, uint16_t type, const struct token *words,
                      size_t count)
{
    struct problem problem;
    struct rdata_parser parser = {.type = type,
                                  .tokens = words,
                                  .count = count,
                                  .origin = file->origin,
                                  .read_name = read_target,
                                  .context = file,
                                  .out = &file->master->draft->rdata,
                                  .problem = &problem};
    if (rdata_parse(&parser)) {
        for (size_t i = 0; type != TYPE_A && type != TYPE_AAAA && i < count; i++)
            if (!words[i].quoted && hint_for_quotes(words[i].text, &problem))
                diagnose_as_warning(file->lexer.list, position_of(file, &words[i]), &problem);
        return true;
    }
    if (count == 1)
        hint_for_record(type, words[0].text, &problem);
    diagnose_problem(file->lexer.list,
                     position_of(file, count ? &words[parser.bad_token] : words - 1), &problem);
    return false;
}

/* As BIND has it: $TTL; or else the last TTL written; or, with none, the SOA's minimum. */
static uint32_t choose_ttl(struct master *master, const struct head *head)
{
    struct draft *draft = master->draft;
    if (head->has_ttl && !master->has_default_ttl) {
        draft->ttl = head->ttl;
        master->has_any_ttl = true;
    } else if (!master->has_default_ttl && !master->has_any_ttl && head->type == TYPE_SOA) {
        draft->ttl =
            MIN_OF(soa_minimum((struct rdata){draft->rdata.data, (uint16_t)draft->rdata.size}),
                   (uint32_t)TTL_MAX);
        master->has_default_ttl = true;
    }
    return head->has_ttl ? head->ttl : draft->ttl;
}

void master_read_record(struct master_file *file, const struct token *words, size_t count,
                        bool has_owner)
{
    struct master *master = file->master;
    struct head head = {0};
    bool has_head = read_head(file, words + has_owner, count - has_owner, &head);
    if (has_owner) {
        read_owner(file, words, has_head && head.type == TYPE_SOA);
    } else if (file->owner_state == OWNER_NONE) {
        /* With no name before it, an indented record can only be the origin's. */
        read_owner(file, &(struct token){text_of("@"), false}, false);
    }
    if (!has_head || file->owner_state != OWNER_VALID)
        return;
    size_t used = has_owner + head.words;
    if (master->finds_origin) {
        master_note_record(file, has_owner ? words : NULL, head.type, words + used, count - used);
        return;
    }
    master->draft->result->lacks_records = false;
    bool valid = read_data(file, head.type, words + used, count - used);
    uint32_t owner = builder_owner(&master->draft->builder, file->owner);
    if (valid)
        draft_add(master->draft, owner, head.type, choose_ttl(master, &head), file->lexer.at);
}
