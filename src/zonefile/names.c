#include "zonefile/names.h"

#include <string.h>

#include "base/address.h"
#include "presentation/idn.h"
#include "presentation/name_text.h"
#include "zonefile/hints.h"

/* DNS allows any byte, but these are far more often a mistake than a wish. An escape lets them in.
 */
static bool check_characters(struct text text, struct problem *problem)
{
    for (size_t i = 0; i < text.length; i++) {
        char c = text.data[i];
        if (c == '\\') {
            i++;
        } else if ((unsigned char)c < ' ' || c == ':' || c == ',' ||
                   (c == '@' && text.length > 1) ||
                   (c == ' ' && !memmem(text.data, text.length, "._", 2))) {
            problem_set(problem, "the name '%.*s' has a '%c' in it", TEXT_ARGS(text), c ? c : '?');
            if (memmem(text.data, text.length, "://", 3) || ipv6_parse(text, (uint8_t[16]){0}))
                return problem_fix(problem, "write a domain name here, not a URL or an address");
            return problem_fix(problem,
                               "names are letters, digits and hyphens, joined by dots; if it is "
                               "meant, write \\%03d",
                               c);
        }
    }
    return true;
}

bool zonefile_parse_origin(struct text text, uint8_t origin[NAME_SIZE], struct problem *problem)
{
    uint8_t name[NAME_SIZE];
    text = text_trim(text);
    if (text_is(text, "@"))
        return problem_set(problem, "'@' stands for the zone's name, and cannot be it");
    return check_characters(text, problem) && idn_parse_name(text, NAME_ROOT, name, problem) &&
           name_copy_lower(origin, name);
}

/* A name that ends in the zone's name is absolute, and any other relative. */
static bool parse_in_zone(const struct draft *draft, struct text text, uint8_t out[NAME_SIZE],
                          bool *relative, struct problem *problem)
{
    const uint8_t *origin = draft->builder.origin;
    uint8_t written[NAME_SIZE];
    if (text_is(text, "@"))
        return name_copy(out, origin);
    if (!check_characters(text, problem) || !idn_parse_name(text, NAME_ROOT, written, problem))
        return false;
    /* In octoDNS only a final dot makes a name absolute. */
    *relative = !name_is_within(written, origin) ||
                (draft->format == FORMAT_OCTODNS && !name_text_is_absolute(text));
    if (name_join(out, written, name_length(written) - 1, *relative ? origin : NAME_ROOT))
        return true;
    problem_set(problem, "with the zone's name, '%.*s' is longer than 255 bytes", TEXT_ARGS(text));
    return problem_fix(problem, "shorten it");
}

bool names_read_owner(struct draft *draft, const struct yaml_value *value, uint8_t name[NAME_SIZE])
{
    struct text text = text_trim(value->text);
    struct problem problem;
    bool relative = false;
    if (!parse_in_zone(draft, text.length ? text : text_of("@"), name, &relative, &problem)) {
        diagnose_problem(draft->diagnostics, value->at, &problem);
        return false;
    }
    if (relative && name_text_is_absolute(text)) {
        diagnose_warning(draft->diagnostics, value->at,
                         "'%.*s' is not in this zone, so it is read as %s", TEXT_ARGS(text),
                         name_text(name).text);
        diagnose_fix(draft->diagnostics,
                     "remove the final dot, or give that domain a zone file of its own");
    } else if ((relative || text_has(text, '*')) &&
               hint_for_owner(text, draft->builder.origin, relative, &problem)) {
        diagnose_as_warning(draft->diagnostics, value->at, &problem);
    }
    return true;
}

const struct yaml_value *names_read_entry(struct draft *draft, struct yaml_walk *walk,
                                          uint32_t *owner)
{
    uint8_t name[NAME_SIZE];
    if (!names_read_owner(draft, walk->key, name))
        return NULL;
    builder_prefetch(&draft->builder, name);
    const struct yaml_value *value = yaml_value(walk);
    if (!value)
        return NULL;
    *owner = builder_owner(&draft->builder, name);
    if (draft->builder.failed)
        return NULL;
    struct place *declared = &builder_name(&draft->builder, *owner)->declared;
    /* The files of a split zone may each have types of one name. */
    if (declared->line &&
        (walk->merged || declared->file == draft_place(draft, walk->key->at).file)) {
        if (!walk->merged)
            yaml_report_repeat(walk->key, draft_position(draft, *declared), draft->diagnostics);
        return NULL;
    }
    *declared = draft_place(draft, walk->key->at);
    return value;
}

static void doubt(struct draft *draft, struct text text, const uint8_t *name, struct position at)
{
    struct doubtful_target target = {
        at, (const uint8_t *)arena_copy_text(&draft->arena, (const char *)name, name_length(name)),
        arena_copy_text(&draft->arena, text.data, text.length)};
    buffer_add(&draft->doubtful_targets, &target, sizeof target);
    draft->builder.failed |= !target.name || !target.text || draft->doubtful_targets.failed;
}

bool names_read_target(struct draft *draft, uint16_t type, struct text text,
                       const struct yaml_value *within, uint8_t out[NAME_SIZE],
                       struct problem *problem)
{
    bool has_dot = text_has(text, '.');
    bool relative = false;
    if ((has_dot || text_has(text, ':')) && hint_for_target(type, text, problem))
        return false;
    if (name_text_is_absolute(text))
        return check_characters(text, problem) && idn_parse_name(text, NAME_ROOT, out, problem);
    if (!parse_in_zone(draft, text, out, &relative, problem))
        return false;
    if (relative && has_dot && name_labels(out) > name_labels(draft->builder.origin) + 1)
        doubt(draft, text, out, yaml_position_of(within, text.data));
    return true;
}

bool names_read_email(struct text text, uint8_t out[NAME_SIZE], struct problem *problem)
{
    size_t at = text_find(text, '@');
    uint8_t label[LABEL_SIZE + 1] = {(uint8_t)at};
    uint8_t domain[NAME_SIZE];
    if (!at || at > LABEL_SIZE)
        return problem_set(problem, "'%.*s' is not an e-mail address", TEXT_ARGS(text));
    memcpy(label + 1, text.data, at);
    return idn_parse_name(text_from(text, at + 1), NAME_ROOT, domain, problem) &&
           (name_join(out, label, at + 1, domain) ||
            problem_set(problem, "the e-mail address is too long"));
}
