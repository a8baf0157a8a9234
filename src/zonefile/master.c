#include "zonefile/master.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "os/file.h"
#include "presentation/name_text.h"
#include "zonefile/generate.h"
#include "zonefile/master_origin.h"
#include "zonefile/master_records.h"

static void read_file(struct master_file *file);

static void read_origin(struct master_file *file, const struct token *words, size_t count)
{
    (void)count;
    struct master *master = file->master;
    const struct zonefile *result = master->draft->result;
    uint8_t as_absolute[NAME_SIZE];
    struct problem ignored;
    /* "$ORIGIN example.com" with no dot would double the name that the file already has. */
    if (!file->has_origin || (master_origin_is_a_guess(master) && text_has(words[0].text, '.')) ||
        (name_parse(words[0].text, NAME_ROOT, as_absolute, &ignored) &&
         name_equal(as_absolute, result->origin)))
        name_copy(file->origin,
                  text_is(words[0].text, "@") && file->has_origin ? file->origin : NAME_ROOT);
    file->has_origin = true;
    if (!master_read_name(file, words, file->origin) || master->has_first_origin || !*file->origin)
        return;
    master->has_first_origin = true;
    master->first_origin_at = file->lexer.at;
    name_copy(master->first_origin, file->origin);
}

static void read_default_ttl(struct master_file *file, const struct token *words, size_t count)
{
    (void)count;
    file->master->has_default_ttl |= master_read_ttl(file, words, &file->master->draft->ttl);
}

static void give_up(struct master_file *file, const char *why)
{
    diagnose_error(file->lexer.list, file->lexer.at, "%s", why);
    file->master->done = file->master->draft->cut_short = true;
}

/* Beside the including file or, failing that, beside the zone file. In a copy of another server's
 * folder, that may have only the end of an absolute path. */
static const char *find_included(struct master_file *file, struct text name, struct arena *arena)
{
    const char *near = path_beside(arena, file->lexer.source->path, name);
    const char *top = path_beside(arena, draft_source(file->master->draft, 0)->path, name);
    if (!near || file_stamp(near).inode)
        return near;
    bool is_absolute = text_starts_with(name, "/etc/") || text_starts_with(name, "/var/");
    while (is_absolute && top && !file_stamp(top).inode && text_has(name, '/')) {
        name = text_from(name, text_find(name, '/') + 1);
        top = path_beside(arena, draft_source(file->master->draft, 0)->path, name);
    }
    return top && file_stamp(top).inode ? top : near;
}

static void read_include(struct master_file *file, const struct token *words, size_t count)
{
    struct master *master = file->master;
    struct master_file inner = *file;
    if (inner.depth++ == LIMIT_INCLUDE_DEPTH) {
        give_up(
            file,
            "$INCLUDE nests more than 10 deep, which is the limit; does a file include itself?");
        return;
    }
    if (BUFFER_COUNT(&master->draft->sources, struct draft_source) > LIMIT_INCLUDED_FILES) {
        give_up(file, "more than 1,000 files are included, which is the limit");
        return;
    }
    if (count > 1 && !master_read_name(file, &words[1], inner.origin))
        return;
    inner.has_origin |= count > 1;
    struct arena arena = {0};
    inner.lexer = (struct master_lexer){
        .source = draft_open_included(master->draft, find_included(file, words->text, &arena),
                                      master_position_of(&file->lexer, words)),
        .list = file->lexer.list};
    arena_free(&arena);
    if (inner.lexer.source &&
        (master->bytes_read += inner.lexer.source->content.size) > LIMIT_FILE_BYTES)
        give_up(file, "with what it includes, the zone is larger than the limit of 1 GiB");
    else if (inner.lexer.source)
        read_file(&inner);
}

/* The pattern's words, with the number put in, as the words of a record. */
static bool expand(const struct token *words, size_t count, uint64_t number, struct buffer *line,
                   struct buffer *tokens, struct problem *problem)
{
    line->size = tokens->size = 0;
    for (size_t i = 0; i < count; i++) {
        /* Quotes around the data as a whole only group it, except in a text. */
        bool quoted = words[i].quoted &&
                      (i + 1 < count || words[i - 1].quoted || text_is(words[i - 1].text, "TXT"));
        buffer_add_text(line, quoted ? " \"" : " ");
        if (!generate_expand(words[i].text, number, line, problem))
            return false;
        buffer_add_text(line, quoted ? "\"" : "");
    }
    return (token_split((struct text){buffer_text(line), line->size}, tokens) && tokens->size &&
            !tokens->failed) ||
           problem_set(problem, "the pattern gives no record");
}

static void read_generate(struct master_file *file, const struct token *words, size_t count)
{
    struct master *master = file->master;
    struct diagnostics *list = file->lexer.list;
    struct generate_range range;
    struct problem problem;
    if (master->finds_origin)
        return;
    if (!generate_parse_range(words[0].text, &range, &problem)) {
        diagnose_problem(list, master_position_of(&file->lexer, words), &problem);
        return;
    }
    master->generated += (size_t)((range.last - range.first) / range.step) + 1;
    if (master->generated > LIMIT_GENERATED) {
        give_up(file,
                "$GENERATE makes more than 1,048,576 records in this zone, which is the limit");
        return;
    }
    struct master_file copy = *file; /* the next record's owner is the one from before */
    struct buffer line = {0};
    struct buffer tokens = {0};
    size_t errors_before = list->errors;
    copy.owner_state = OWNER_NONE;
    size_t start = master->draft->builder.records.size;
    for (uint64_t number = range.first; number <= range.last && list->errors == errors_before &&
                                        copy.owner_state != OWNER_SKIPPED && !master->done;
         number += range.step) {
        if (!expand(words + 1, count - 1, number, &line, &tokens, &problem))
            diagnose_problem(list, file->lexer.at, &problem);
        else
            master_read_record(&copy, BUFFER_ITEMS(&tokens, struct token),
                               BUFFER_COUNT(&tokens, struct token), true);
        if (master->bytes_read + master->draft->builder.records.size - start > LIMIT_FILE_BYTES)
            give_up(file, "with what it generates, the zone is larger than the limit of 1 GiB");
    }
    master->bytes_read += master->draft->builder.records.size - start;
    buffer_free(&line);
    buffer_free(&tokens);
}

static void read_directive(struct master_file *file, const struct token *words, size_t count)
{
    static const struct {
        const char *name, *form;
        size_t least, most;
        void (*read)(struct master_file *file, const struct token *words, size_t count);
    } directives[] = {
        {"$ORIGIN", "NAME", 1, 1, read_origin},
        {"$TTL", "DURATION", 1, 1, read_default_ttl},
        {"$INCLUDE", "FILE [ORIGIN]", 1, 2, read_include},
        {"$GENERATE", "FIRST-LAST NAME [TTL] [IN] TYPE DATA", 4, SIZE_MAX, read_generate}};
    struct diagnostics *list = file->lexer.list;
    struct nearest nearest = {.typed = words[0].text};
    for (size_t i = 0; i < COUNT_OF(directives); i++) {
        nearest_offer(&nearest, directives[i].name);
        if (!text_is(words[0].text, directives[i].name))
            continue;
        if (count > directives[i].least && count - 1 <= directives[i].most) {
            directives[i].read(file, words + 1, count - 1);
        } else {
            diagnose_error(list, file->lexer.at, "too %s words after %s",
                           count > directives[i].least ? "many" : "few", directives[i].name);
            diagnose_fix(list, "write %s %s", directives[i].name, directives[i].form);
        }
        return;
    }
    diagnose_error(list, file->lexer.at, "unknown directive '%.*s'", TEXT_ARGS(words[0].text));
    if (nearest.word)
        diagnose_fix(list, "did you mean '%s'?", nearest.word);
}

static void read_file(struct master_file *file)
{
    while (!file->master->done && master_next_entry(&file->lexer)) {
        const struct token *words = BUFFER_ITEMS(&file->lexer.tokens, struct token);
        size_t count = BUFFER_COUNT(&file->lexer.tokens, struct token);
        if (!words[0].quoted && words[0].text.data[0] == '$')
            read_directive(file, words, count);
        else
            master_read_record(file, words, count, !file->lexer.indented);
    }
    buffer_free(&file->lexer.tokens);
}

/* `start` has the origin that the file starts with. */
static void read_zone(struct master *master, const struct zonefile *start)
{
    struct source *source = draft_source(master->draft, 0);
    struct master_file file = {.master = master,
                               .lexer = {.source = source, .list = master->draft->diagnostics},
                               .has_origin = start->has_origin};
    name_copy(file.origin, start->has_origin ? start->origin : NAME_ROOT);
    master->bytes_read = source->content.size;
    read_file(&file);
}

/* The zone is the one that was given; or that of the SOA; or of the first $ORIGIN; or of the file's
 * name. True if the names in the file showed that an `$ORIGIN .` was not meant for `@`. */
static bool find_origin(struct draft *draft)
{
    struct diagnostics *list = draft->diagnostics;
    struct diagnostics ignored = {0};
    struct master scout = {.draft = draft, .finds_origin = true};
    draft->diagnostics = &ignored;
    read_zone(&scout, draft->result);
    draft->diagnostics = list;
    diagnostics_free(&ignored);
    bool is_inferred = master_infer_origin(&scout);
    if (!is_inferred && scout.has_first_origin && (scout.has_soa || !draft->given_origin))
        draft_declare_origin(draft, scout.first_origin, scout.first_origin_at);
    draft_drop_includes(draft);
    draft->result->includes.size = 0;
    draft->ttl = DEFAULT_TTL;
    draft->cut_short = false;
    return is_inferred && scout.evidence.has_root_soa;
}

void master_read(struct draft *draft)
{
    bool root_is_apex = find_origin(draft);
    draft->result->lacks_records = true;
    if (!draft->diagnostics->errors && draft_begin(draft))
        read_zone(&(struct master){.draft = draft, .root_is_apex = root_is_apex}, draft->result);
}
