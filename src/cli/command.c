#include "cli/command.h"

#include <errno.h>
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CODE_FIRST = 256, CODE_VERSION = CODE_FIRST + MAX_OPTIONS, KEEP_GOING = -1 };

int command_print_version(void)
{
    puts("hearth " PACKAGE_VERSION);
    return EXIT_SUCCESS;
}

static int print_help(const struct command *command)
{
    printf("Usage: hearth %s [OPTION]...%s%s\n%s\n\nOptions:\n", command->name,
           *command->operands ? " " : "", command->operands, command->summary);
    for (const struct option_spec *spec = command->options; spec->name; spec++) {
        char form[64];
        snprintf(form, sizeof form, "%c%c%c --%s %s", spec->letter ? '-' : ' ',
                 spec->letter ? spec->letter : ' ', spec->letter ? ',' : ' ', spec->name,
                 spec->value ? spec->value : "");
        printf("  %-22s %s\n", form, spec->help);
    }
    printf("  %-22s show this help\n  %-22s show the version\n", "-h, --help", "    --version");
    return EXIT_SUCCESS;
}

__attribute__((format(printf, 1, 0))) static void complain(const char *format, va_list values)
{
    struct buffer message = {0};
    struct buffer printable = {0};
    buffer_vprintf(&message, format, values);
    buffer_add_printable(&printable, text_of(buffer_text(&message)));
    fprintf(stderr, "hearth: %s\n", buffer_text(&printable));
    buffer_free(&message);
    buffer_free(&printable);
}

int usage_error(const struct arguments *arguments, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    complain(format, values);
    va_end(values);
    fprintf(stderr, "Try 'hearth %s%s--help'.\n", arguments ? arguments->command->name : "",
            arguments ? " " : "");
    return EXIT_USAGE;
}

int command_fail(const char *format, ...)
{
    va_list values;
    va_start(values, format);
    complain(format, values);
    va_end(values);
    return EXIT_FAILURE;
}

int command_fail_with(const struct problem *problem)
{
    command_fail("%s", problem->what);
    if (problem->fix[0])
        fprintf(stderr, "  fix: %s\n", problem->fix);
    return EXIT_FAILURE;
}

static int reject_option(const struct arguments *arguments, const char *written)
{
    struct nearest nearest = {.typed = text_of(written + strspn(written, "-"))};
    nearest.typed.length = text_find(nearest.typed, '=');
    for (const struct option_spec *spec = arguments->command->options; spec->name; spec++)
        nearest_offer(&nearest, spec->name);
    if (optopt > 0 && optopt < CODE_FIRST)
        return usage_error(arguments, "unknown option '-%c'", optopt);
    if (optopt)
        return usage_error(arguments, "'%s' takes no value", written);
    if (nearest.word)
        return usage_error(arguments, "unknown option '%s'; did you mean --%s?", written,
                           nearest.word);
    return usage_error(arguments, "unknown option '%s'", written);
}

static int parse(struct arguments *arguments, int argc, char **argv)
{
    const struct option_spec *specs = arguments->command->options;
    struct option longs[MAX_OPTIONS + 3] = {{"help", no_argument, NULL, 'h'},
                                            {"version", no_argument, NULL, CODE_VERSION}};
    char letters[2 * MAX_OPTIONS + 4] = "-:h"; /* operands come back as option 1 */
    for (int i = 0; specs[i].name; i++) {
        longs[i + 2] = (struct option){
            specs[i].name, specs[i].value ? required_argument : no_argument, NULL, CODE_FIRST + i};
        if (specs[i].letter)
            snprintf(letters + strlen(letters), 3, "%c%s", specs[i].letter,
                     specs[i].value ? ":" : "");
    }
    for (int code; (code = getopt_long(argc, argv, letters, longs, NULL)) != -1;) {
        if (code == 'h')
            return print_help(arguments->command);
        if (code == CODE_VERSION)
            return command_print_version();
        if (code == ':')
            return usage_error(arguments, "%s needs a value", argv[optind - 1]);
        if (code == '?')
            return reject_option(arguments, argv[optind - 1]);
        struct values *values = &arguments->operands;
        for (int i = 0; specs[i].name; i++)
            if (code == CODE_FIRST + i || code == specs[i].letter)
                values = &arguments->options[i];
        values->items[values->count++] = optarg ? optarg : "";
    }
    while (optind < argc)
        arguments->operands.items[arguments->operands.count++] = argv[optind++];
    if (arguments->operands.count && !*arguments->command->operands)
        return usage_error(arguments, "unexpected argument '%s'", arguments->operands.items[0]);
    return KEEP_GOING;
}

int command_run(const struct command *command, int argc, char **argv)
{
    size_t most = 0; /* -xxx gives one option many times */
    for (int i = 0; i < argc; i++)
        most += strlen(argv[i]) + 1;
    const char **room = calloc((MAX_OPTIONS + 1) * most + 1, sizeof(char *));
    if (!room)
        return command_fail("out of memory");
    struct arguments arguments = {.command = command, .operands.items = room + MAX_OPTIONS * most};
    for (size_t i = 0; i < MAX_OPTIONS; i++)
        arguments.options[i].items = room + i * most;
    int status = parse(&arguments, argc, argv);
    if (status == KEEP_GOING)
        status = command->run(&arguments);
    free(room);
    return status;
}

const char *option_value(const struct arguments *arguments, int option)
{
    const struct values *values = &arguments->options[option];
    return values->count ? values->items[values->count - 1] : NULL;
}

bool stderr_takes_colour(void)
{
    const char *refusal = getenv("NO_COLOR");
    return isatty(STDERR_FILENO) && !(refusal && *refusal);
}

bool print_diagnostics(struct diagnostics *list)
{
    struct buffer text = {0};
    bool clean = !list->errors;
    diagnostics_render(list, &text);
    fputs(buffer_text(&text), stderr);
    buffer_free(&text);
    diagnostics_free(list);
    return clean;
}

bool print_result(struct buffer *out)
{
    errno = ENOMEM;
    bool written = !out->failed && fwrite(buffer_text(out), 1, out->size, stdout) == out->size &&
                   fflush(stdout) == 0;
    if (!written)
        command_fail("cannot write the output: %s", strerror(errno));
    buffer_free(out);
    return written;
}
