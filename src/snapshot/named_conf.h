/* Finds the primary zones in a config of BIND, so that its folder can be used as it is. It borrows
 * the text, on the writer thread. For use inside snapshot/. */
#pragma once

#include "base/text.h"

struct named_zone {
    struct text name, file;
};

/* Takes the text up to the end of the next primary zone off `rest`. False if there is none. */
bool named_conf_next_zone(struct text *rest, struct named_zone *zone);
