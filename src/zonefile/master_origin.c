#include "zonefile/master_origin.h"

#include "dns/protocol.h"
#include "presentation/name_text.h"

/* So that a large zone of relative names is not read twice. */
enum { RELATIVE_NAMES_TO_SEE = 1000 };

static void note_soa(struct master_file *file, const struct token *owner, const struct token *data,
                     size_t count)
{
    struct master *master = file->master;
    struct problem ignored;
    bool is_at_sign = !owner || text_is(owner->text, "@");
    master->has_soa = true;
    master->evidence.has_root_soa = is_at_sign && file->has_origin && !*file->owner;
    master->done =
        !master->evidence.has_root_soa && !(is_at_sign && master_origin_is_a_guess(master));
    if (count && name_text_is_absolute(data->text))
        name_parse(data->text, NAME_ROOT, master->evidence.primary, &ignored);
    if (master->done || master->evidence.has_root_soa) {
        name_copy(master->first_origin, file->owner);
        master->has_first_origin = true;
    }
    master->first_origin_at = file->lexer.at;
}

static void note_absolute(struct origin_evidence *evidence, const uint8_t *name)
{
    const uint8_t *common = evidence->absolute++ ? evidence->common : name;
    uint8_t copy[NAME_SIZE];
    evidence->has_several |= !name_equal(name, common);
    while (!name_is_within(name, common))
        common = name_parent(common);
    name_copy_lower(copy, common);
    name_copy(evidence->common, copy);
}

void master_note_record(struct master_file *file, const struct token *owner, uint16_t type,
                        const struct token *data, size_t count)
{
    struct master *master = file->master;
    struct origin_evidence *evidence = &master->evidence;
    const struct zonefile *guess = master->draft->result;
    if (type == TYPE_SOA && !master->has_soa) {
        note_soa(file, owner, data, count);
    } else if (evidence->has_root_soa) {
        master->done = evidence->has_top_level_cut =
            type == TYPE_NS && name_labels(file->owner) == 1;
        if (*file->owner)
            note_absolute(evidence, file->owner);
    } else if (!master_origin_is_a_guess(master)) {
        /* A later $ORIGIN: the `@` of the SOA was the file's name, which stands. */
        master->done = master->has_soa;
        master->has_first_origin &= !master->has_soa;
    } else if (owner && name_text_is_absolute(owner->text)) {
        note_absolute(evidence, file->owner);
        master->done =
            master->has_soa && guess->has_origin && name_is_within(file->owner, guess->origin);
    } else if (owner && !text_is(owner->text, "@")) {
        evidence->has_primary_host |=
            *evidence->primary && name_labels(file->owner) == name_labels(file->origin) + 1 &&
            bytes_equal_ignoring_case(file->owner, evidence->primary, file->owner[0] + 1U);
        master->done = ++evidence->relative > RELATIVE_NAMES_TO_SEE && master->has_soa;
    }
}

/* The ancestor of `name`, or the name itself, that starts with the labels of `guess`; or NULL. */
static const uint8_t *completion_of(const uint8_t *guess, const uint8_t *name)
{
    size_t size = name_length(guess) - 1;
    for (; size && name_length(name) > size; name = name_parent(name))
        if (bytes_equal_ignoring_case(name, guess, size))
            return name;
    return NULL;
}

/* As in forward.example.org, which guides to BIND use as the name of a file. */
static bool has_file_prefix(const uint8_t *guess)
{
    struct text label = {(const char *)guess + 1, guess[0]};
    return text_is(label, "forward") || text_is(label, "fwd") || text_is(label, "named") ||
           text_is(label, "zone");
}

/* NULL if the names do not tell. */
static const uint8_t *origin_by_names(const struct origin_evidence *evidence, const uint8_t *guess)
{
    const uint8_t *common = evidence->common;
    const uint8_t *completed = guess ? completion_of(guess, common) : NULL;
    if (evidence->has_top_level_cut)
        return NULL;
    if (guess && evidence->has_primary_host && has_file_prefix(guess) &&
        name_equal(name_parent(guess), name_parent(evidence->primary)))
        return name_parent(evidence->primary);
    if (!evidence->absolute)
        return guess && evidence->has_primary_host
                   ? completion_of(guess, name_parent(evidence->primary))
                   : NULL;
    if (completed || !*common || evidence->relative)
        return completed;
    /* A small root zone may have only the address of its own name server. */
    if (evidence->has_root_soa && !evidence->has_several && name_equal(common, evidence->primary))
        return NULL;
    return !evidence->has_several && name_labels(common) > 2 ? name_parent(common) : common;
}

static void warn_of_root(struct master *scout)
{
    struct diagnostics *list = scout->draft->diagnostics;
    diagnose_warning(list, scout->first_origin_at,
                     "this is read as the root zone, so no outside name is resolved");
    diagnose_fix(list, "write the zone's name in place of '@', or '.' if the root is meant");
}

bool master_infer_origin(struct master *scout)
{
    struct draft *draft = scout->draft;
    const struct origin_evidence *evidence = &scout->evidence;
    const uint8_t *guess = draft->result->has_origin ? draft->result->origin : NULL;
    if (evidence->has_root_soa && draft->given_origin)
        return *draft->given_origin && !evidence->has_top_level_cut;
    if (!evidence->has_root_soa && !master_origin_is_a_guess(scout))
        return false;
    const uint8_t *found = scout->has_soa || !guess || completion_of(guess, evidence->common)
                               ? origin_by_names(evidence, guess)
                               : NULL;
    if (!found && evidence->has_root_soa && !evidence->has_top_level_cut)
        warn_of_root(scout);
    if (!found || (!evidence->has_root_soa && guess && name_equal(found, guess)))
        return false;
    struct position at =
        scout->has_soa ? scout->first_origin_at : (struct position){draft_source(draft, 0), 1, 1};
    draft_declare_origin(draft, found, at);
    diagnose_warning(draft->diagnostics, at,
                     "the file does not name its zone, so that is taken from its names: %s",
                     name_display(found).text);
    diagnose_fix(draft->diagnostics,
                 "write '%s' in place of '@', or as the first line '$ORIGIN %s'",
                 name_text(found).text, name_text(found).text);
    return true;
}
