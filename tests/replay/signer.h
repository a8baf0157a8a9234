/* Signs make-believe zones. They all share one Ed25519 key. */
#pragma once

#include "script.h"

/* The commands that make a zone signed. It ends with an empty row. */
extern const struct script_command signer_commands[];
