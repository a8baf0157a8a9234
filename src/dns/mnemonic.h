/* The names of the protocol's numbers. */
#pragma once

#include <stdint.h>

struct mnemonic {
    char text[32];
};

struct mnemonic rcode_text(unsigned rcode);
