/* The names of the protocol's numbers, such as NXDOMAIN. They are returned by value, to any
 * thread. */
#pragma once

#include <stdint.h>

struct mnemonic {
    char text[32];
};

struct mnemonic rcode_text(unsigned rcode);

struct mnemonic opcode_text(unsigned opcode);
struct mnemonic class_text(unsigned class);
struct mnemonic edns_option_text(unsigned code);
struct mnemonic extended_error_text(unsigned code);
