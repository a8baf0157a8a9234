#include "dnssec/time_server.h"

#include "base/text.h"

/* Words are set apart by `-`, and may be numbered: ntp1, time-a-g. */
static bool has_word(const uint8_t *label, const char *wanted)
{
    for (struct text rest = {(const char *)label + 1, label[0]}; rest.length;) {
        struct text word = text_take_until(&rest, '-');
        while (word.length && is_digit(word.data[word.length - 1]))
            word.length--;
        if (text_is(word, wanted))
            return true;
    }
    return false;
}

bool is_time_server(const uint8_t *name)
{
    static const char *const host_words[] = {"clock", "nts",  "ntppool",    "ptbtime", "sntp",
                                             "tick",  "time", "timeserver", "tock"};
    for (size_t labels = name_labels(name); labels >= 2; labels--, name = name_parent(name)) {
        if (has_word(name, "ntp"))
            return true;
        /* In a domain's own name these are ordinary words. */
        for (size_t i = 0; labels > 2 && i < COUNT_OF(host_words); i++)
            if (has_word(name, host_words[i]))
                return true;
    }
    return false;
}
