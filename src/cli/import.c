/* `hearth import` runs the Python package in importer/, as TOML, SQLite, zip and tar are in
 * Python's own library. YAML is not, so the package has this command turn that into JSON. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/json.h"
#include "cli/command.h"
#include "os/file.h"
#include "presentation/name_text.h"
#include "yaml/reader.h"
#include "zonefile/zonefile.h"

enum { OPTION_TO, OPTION_ZONE };

static void write_json(struct json *json, const char *key, const struct yaml_value *value)
{
    if (value->kind == YAML_TEXT) {
        json_string(json, key, value->text.data);
        return;
    }
    json_open(json, key, value->kind == YAML_MAP ? '{' : '[');
    for (const struct yaml_item *item = value->items; item; item = item->next)
        write_json(json, item->key ? item->key->text.data : NULL, item->value);
    json_close(json, value->kind == YAML_MAP ? '}' : ']');
}

static void write_document(struct yaml_walk *root, struct diagnostics *list, void *out)
{
    struct json json = {.out = out};
    json.out->size = 0;
    if (!yaml_expect(&root->head, YAML_MAP, "the file", list))
        return;
    json_open(&json, NULL, '{');
    for (const struct yaml_value *value; yaml_next(root) && (value = yaml_value(root));)
        write_json(&json, root->key->text.data, value);
    json_close(&json, '}');
}

static int print_as_json(const char *path)
{
    struct source source;
    struct problem problem;
    struct diagnostics list = {0};
    struct buffer out = {0};
    if (source_read(&source, path, &problem))
        yaml_read(&source, write_document, &out, &list);
    else
        diagnose_file(&list, path, &problem);
    source_free(&source);
    bool is_printed = print_diagnostics(&list) && print_result(&out);
    buffer_free(&out);
    return is_printed ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* Beside a program that has been built and not installed, or where it is installed. */
static const char *find_package(struct arena *arena, const char *program)
{
    const char *const folders[] = {path_beside(arena, program, text_of("importer")),
                                   path_beside(arena, program, text_of("../share/hearth/importer")),
                                   DATADIR "/hearth/importer"};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        const char *main = folders[i] ? path_join(arena, folders[i], "__main__.py") : NULL;
        if (main && !access(main, R_OK))
            return folders[i];
    }
    return NULL;
}

static int run(const struct arguments *arguments)
{
    const char *zone = option_value(arguments, OPTION_ZONE);
    const char *to = option_value(arguments, OPTION_TO);
    uint8_t origin[NAME_SIZE];
    struct problem problem;
    if (arguments->operands.count == 1 && getenv("HEARTH_IMPORT_YAML"))
        return print_as_json(arguments->operands.items[0]);
    if (arguments->operands.count != 1 || !to || !*to)
        return usage_error(arguments, "import takes one file or folder, and --to FOLDER");
    if (zone && !zonefile_parse_origin(text_of(zone), origin, &problem))
        return usage_error(arguments, "--zone: %s", problem.what);
    struct arena arena = {0};
    char *program = realpath("/proc/self/exe", NULL);
    const char *package = program ? find_package(&arena, program) : NULL;
    if (package)
        execlp("python3", "python3", "-I", "-B", package, program, arguments->operands.items[0], to,
               zone ? name_display(origin).text : "", (char *)NULL);
    int status =
        package ? command_fail("import needs Python 3.11 or later, as python3: %s", strerror(errno))
                : command_fail("the importer is not installed in " DATADIR
                               "/hearth; run make install, on a machine and not in the container");
    free(program);
    arena_free(&arena);
    return status;
}

const struct command command_import = {
    "import",
    "PATH",
    "Write a config and zones from Pi-hole, AdGuard Home, dnsmasq or BIND.",
    {
        {"to", 0, "FOLDER", "where to write; no file there is overwritten"},
        {"zone", 0, "NAME", "the domain for names that have none"},
    },
    run,
};
