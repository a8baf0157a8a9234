/* The lines of a replay file. tests/replay/README.md describes them. */
#pragma once

#include "presentation/token.h"
#include "world.h"

struct script {
    const char *path;
    struct world *world;
    struct actor *actor;         /* that the lines describe */
    const struct ask *ask;       /* that `expect` last looked at */
    size_t expected, last_asked; /* asks that the file has made and checked */
    struct ask *asked[WORLD_ASKS];
    const struct token *words; /* after the command */
    size_t count;
    struct problem problem;
    size_t checks;
};

struct script_command {
    const char *name;
    size_t least_words;
    bool (*run)(struct script *script);
};

/* Each ends with an empty row. */
extern const struct script_command setup_commands[], check_commands[];

/* False, with `problem` set, if the line is wrong or its check fails. */
bool script_run_line(struct script *script, struct text line);
/* A line that starts with no command. */
bool script_add_zone_record(struct script *script);
/* The words from that one on, as they were written. */
struct text script_rest(const struct script *script, size_t first);
