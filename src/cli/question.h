/* Reads NAME [TYPE] from a command line into the caller's memory, on the main thread. */
#pragma once

#include "cli/command.h"
#include "dns/message.h"

/* Reports wrong usage. With `reverse`, or with no type, an address stands for its PTR name. */
bool question_from_words(const struct arguments *arguments, struct values words, bool reverse,
                         struct question *question);
bool name_from_word(const struct arguments *arguments, const char *word, uint8_t name[NAME_SIZE]);
