#include <stdio.h>
#include <stdlib.h>

#include "cli/command.h"
#include "export/export.h"
#include "zonefile/zonefile.h"

enum { OPTION_FORMAT, OPTION_ORIGIN };

static int run(const struct arguments *arguments)
{
    const char *format = option_value(arguments, OPTION_FORMAT);
    const char *origin_text = option_value(arguments, OPTION_ORIGIN);
    bool as_master = format && text_is(text_of(format), "master");
    uint8_t origin[NAME_SIZE];
    struct problem problem;
    if (format && !as_master && !text_is(text_of(format), "yaml"))
        return usage_error(arguments, "--format must be yaml or master, not '%s'", format);
    if (origin_text && !zonefile_parse_origin(text_of(origin_text), origin, &problem))
        return usage_error(arguments, "--origin: %s", problem.what);
    if (arguments->operands.count != 1)
        return usage_error(arguments, "export takes one zone file");

    struct diagnostics list = {.colour = stderr_takes_colour()};
    struct zonefile file =
        zonefile_load(arguments->operands.items[0], origin_text ? origin : NULL, &list);
    buffer_free(&file.includes);
    if (!print_diagnostics(&list))
        return EXIT_FAILURE;
    struct buffer out = {0};
    if (as_master && file.zone->options.overlay)
        fputs("hearth: warning: a master file cannot be an overlay; it would hide the domain's "
              "other names\n",
              stderr);
    (as_master ? export_master : export_yaml)(file.zone, &out);
    zone_release(file.zone);
    return print_result(&out) ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command command_export = {
    "export",
    "ZONE-FILE",
    "Print a zone as it would be served, as YAML or as a master file.",
    {
        {"format", 0, "FORMAT", "yaml (the default) or master"},
        ORIGIN_OPTION,
    },
    run,
};
