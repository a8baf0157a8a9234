#include "cli/question.h"

#include "dns/reverse_name.h"
#include "presentation/idn.h"

bool name_from_word(const struct arguments *arguments, const char *word, uint8_t name[NAME_SIZE])
{
    struct text text = text_trim(text_of(word));
    struct problem problem;
    return idn_parse_name(text, NAME_ROOT, name, &problem) ||
           !usage_error(arguments, "%s", problem.what);
}

bool question_from_words(const struct arguments *arguments, struct values words, bool reverse,
                         struct question *question)
{
    if (words.count < 1 || words.count > 2)
        return !usage_error(arguments, "%s takes a name and, if wanted, a type",
                            arguments->command->name);
    const char *name = words.items[0];
    struct address address;
    bool is_address =
        address_parse(text_trim(text_of(name)), 0, &address) && (reverse || words.count == 1);
    *question = (struct question){.type = is_address ? TYPE_PTR : TYPE_A, .class = CLASS_IN};
    if (words.count == 2 && !rrtype_parse(text_of(words.items[1]), &question->type)) {
        /* dig takes the type first too. */
        if (!rrtype_parse(text_of(name), &question->type))
            return !usage_error(arguments, "unknown record type '%s'", words.items[1]);
        name = words.items[1];
    }
    if (is_address)
        reverse_name_of(&address, question->name);
    else if (reverse)
        return !usage_error(arguments, "-x needs an IP address, not '%s'", name);
    return is_address || name_from_word(arguments, name, question->name);
}
