#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/command.h"

static const struct command *const commands[] = {&command_serve,
                                                 &command_check,
                                                 &command_export,
                                                 &command_diff,
                                                 &command_import,
                                                 &command_query,
                                                 &command_decode,
                                                 &command_reload,
                                                 &command_status,
                                                 &command_flush,
                                                 &command_explain,
                                                 &command_queries,
                                                 &command_allow,
                                                 &command_pause,
                                                 &command_keygen,
                                                 &command_ds,
                                                 &command_rollover,
                                                 &command_health,
                                                 NULL};

/* What people type who know other servers. */
static const struct {
    const char *word, *advice;
} synonyms[] = {
    {"start", "did you mean 'serve'? As a service: systemctl start hearth"},
    {"run", "did you mean 'serve'?"},
    {"stop", "send the server SIGTERM, or run: systemctl stop hearth"},
    {"restart", "did you mean 'reload'? As a service: systemctl restart hearth"},
    {"test", "did you mean 'check'?"},
    {"validate", "did you mean 'check'?"},
    {"lookup", "did you mean 'query'?"},
    {"dig", "did you mean 'query'?"},
    {"version", "did you mean '--version'?"},
};

static void print_overview(FILE *out)
{
    fputs("Usage: hearth COMMAND [OPTION]...\nA DNS server for the homelab: it serves your zones "
          "and resolves every other name.\n\nCommands:\n",
          out);
    for (size_t i = 0; commands[i]; i++)
        fprintf(out, "  %-9s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\n'hearth COMMAND --help' shows a command's options; 'hearth --version' the version.\n",
          out);
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        print_overview(stderr);
        return EXIT_USAGE;
    }
    if (!strcmp(argv[1], "--version"))
        return command_print_version();
    if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h") || !strcmp(argv[1], "help")) {
        print_overview(stdout);
        return EXIT_SUCCESS;
    }
    struct nearest nearest = {.typed = text_of(argv[1])};
    for (size_t i = 0; commands[i]; i++) {
        if (!strcmp(argv[1], commands[i]->name))
            return command_run(commands[i], argc - 1, argv + 1);
        nearest_offer(&nearest, commands[i]->name);
    }
    for (size_t i = 0; i < COUNT_OF(synonyms); i++)
        if (!strcmp(argv[1], synonyms[i].word))
            return usage_error(NULL, "unknown command '%s'; %s", argv[1], synonyms[i].advice);
    if (nearest.word)
        return usage_error(NULL, "unknown command '%s'; did you mean '%s'?", argv[1], nearest.word);
    return usage_error(NULL,
                       argv[1][0] == '-' ? "'%s' must follow a command, such as 'serve'"
                                         : "unknown command '%s'",
                       argv[1]);
}
