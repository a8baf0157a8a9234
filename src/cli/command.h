/* What every command shares: options, usage errors and output. The arguments point into `argv`, and
 * all of it runs on the main thread. */
#pragma once

#include "input/diagnostics.h"

enum { EXIT_USAGE = 2 };

struct option_spec {
    const char *name;  /* without the dashes */
    char letter;       /* 0: none */
    const char *value; /* its name in the help; NULL if it takes none */
    const char *help;
};

enum { MAX_OPTIONS = 10 };

struct values {
    const char **items;
    size_t count;
};

struct arguments {
    const struct command *command;
    struct values options[MAX_OPTIONS]; /* in the order of the command's specs */
    struct values operands;
};

struct command {
    const char *name, *operands, *summary;
    struct option_spec options[MAX_OPTIONS + 1];
    int (*run)(const struct arguments *arguments);
};

#define CONFIG_OPTION                                                                              \
    {                                                                                              \
        "config", 'c', "FILE", "the config file"                                                   \
    }

#define ORIGIN_OPTION                                                                              \
    {                                                                                              \
        "origin", 0, "NAME", "the zone's name, where the file does not say"                        \
    }

extern const struct command command_serve, command_check, command_export, command_diff,
    command_import, command_query, command_decode, command_reload, command_status, command_flush,
    command_ds, command_rollover, command_explain, command_pause, command_keygen, command_health,
    command_queries, command_allow;

/* Parses the options, in any order among the operands, and runs the command. */
int command_run(const struct command *command, int argc, char **argv);
int command_print_version(void);

/* The last value of an option, or NULL. For an option without a value, "". */
const char *option_value(const struct arguments *arguments, int option);
/* Returns EXIT_USAGE. */
int usage_error(const struct arguments *arguments, const char *format, ...) PRINTF_LIKE(2);
/* Returns EXIT_FAILURE. */
int command_fail(const char *format, ...) PRINTF_LIKE(1);
/* The same for a problem, with its fix. */
int command_fail_with(const struct problem *problem);

bool stderr_takes_colour(void);
/* Prints the messages to stderr, and empties the list. True if none was an error. */
bool print_diagnostics(struct diagnostics *list);
/* Writes and empties the buffer. False, with a message, if it could not be written. */
bool print_result(struct buffer *out);
