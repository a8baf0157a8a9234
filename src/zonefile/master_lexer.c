#include "zonefile/master_lexer.h"

static struct position here(const struct master_lexer *lexer)
{
    return (struct position){lexer->source, lexer->lines_passed + 1,
                             (uint32_t)(lexer->offset - lexer->line_start) + 1};
}

struct position master_position_of(const struct master_lexer *lexer, const struct token *token)
{
    size_t offset = (uintptr_t)token->text.data - (uintptr_t)lexer->source->content.data;
    return offset <= lexer->source->content.size
               ? source_position(lexer->source, offset - token->quoted)
               : lexer->at;
}

static bool complain(struct master_lexer *lexer, size_t offset, const char *what, const char *fix)
{
    diagnose_error(lexer->list, source_position(lexer->source, offset), "%s", what);
    diagnose_fix(lexer->list, "%s", fix);
    return false;
}

static bool take_word(struct master_lexer *lexer, struct text rest)
{
    size_t start = lexer->offset;
    struct token token;
    if (!lexer->tokens.size) {
        lexer->at = here(lexer);
        lexer->indented = start > lexer->line_start;
    }
    bool closed = token_take(&rest, ";()", &token);
    lexer->offset = lexer->source->content.size - rest.length;
    buffer_add(&lexer->tokens, &token, sizeof token);
    if (lexer->tokens.failed)
        return complain(lexer, start, "out of memory", "shorten the record");
    return closed ||
           complain(
               lexer, start, "this quote is not closed on its line",
               "add the closing quote; a long text goes in several quoted pieces, inside ( and )");
}

static bool read_entry(struct master_lexer *lexer)
{
    struct text all = source_text(lexer->source);
    size_t depth = 0;
    size_t opened = 0;
    bool valid = true;
    while (lexer->offset < all.length) {
        struct text rest = text_from(all, lexer->offset);
        char c = rest.data[0];
        if (c == '\n') {
            lexer->line_start = ++lexer->offset;
            lexer->lines_passed++;
            if (!depth)
                return valid;
        } else if (c == ';') {
            lexer->offset += text_find(rest, '\n');
        } else if (c == '#' && !lexer->tokens.size &&
                   (rest.length == 1 || is_blank(rest.data[1]) || rest.data[1] == '#')) {
            valid =
                complain(lexer, lexer->offset, "'#' starts no comment in a master file", "use ';'");
            lexer->offset += text_find(rest, '\n');
        } else if (c == '(') {
            opened = depth++ ? opened : lexer->offset;
            lexer->offset++;
        } else if (c == ')') {
            valid &=
                depth || complain(lexer, lexer->offset, "this ')' closes nothing", "remove it");
            depth -= depth > 0;
            lexer->offset++;
        } else if (is_blank(c)) {
            lexer->offset++;
        } else if (c == '\xc2' && text_starts_with(rest, NO_BREAK_SPACE)) {
            lexer->offset += 2;
        } else {
            valid &= take_word(lexer, rest);
        }
    }
    return depth ? complain(lexer, opened, "this '(' is never closed", "end the record with ')'")
                 : valid;
}

bool master_next_entry(struct master_lexer *lexer)
{
    while (lexer->offset < lexer->source->content.size && !diagnostics_are_full(lexer->list)) {
        lexer->tokens.size = 0;
        if (read_entry(lexer) && lexer->tokens.size)
            return true;
    }
    return false;
}
