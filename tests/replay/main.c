/* Runs replay files: the resolver against scripted servers, with no sockets and no clock. */
#include <stdio.h>
#include <stdlib.h>

#include "input/source.h"
#include "os/log.h"
#include "script.h"

/* Runs the lines up to the next scenario. */
static bool run_scenario(const char *path, struct text title, struct text *rest, unsigned *number)
{
    struct script script = {.path = path, .world = world_new()};
    bool fine = true;
    while (rest->length && !text_starts_with(*rest, "scenario ")) {
        struct text line = text_trim(text_take_line(rest));
        ++*number;
        if (fine && !(fine = script_run_line(&script, line)))
            printf("%s:%u: FAILED %.*s\n  %.*s\n  %s\n  queries sent:\n%s", path, *number,
                   TEXT_ARGS(title), TEXT_ARGS(line), script.problem.what,
                   buffer_text(&script.world->log));
    }
    if (fine && (!script.checks || script.expected != script.last_asked)) {
        printf("%s:%u: FAILED %.*s\n  each scenario needs an ask, and each ask an expect\n", path,
               *number, TEXT_ARGS(title));
        fine = false;
    }
    world_free(script.world);
    return fine;
}

int main(int argc, char **argv)
{
    unsigned results[2] = {0, 0};
    log_set_level(LOG_LEVEL_ERROR);
    for (int i = 1; i < argc; i++) {
        struct source source;
        struct problem problem;
        if (!source_read(&source, argv[i], &problem)) {
            printf("%s: %s\n", argv[i], problem.what);
            results[false]++;
        }
        unsigned number = 0;
        for (struct text rest = source_text(&source); rest.length;) {
            struct text line = text_trim(text_take_line(&rest));
            number++;
            if (text_starts_with(line, "scenario "))
                results[run_scenario(argv[i], line, &rest, &number)]++;
        }
        source_free(&source);
    }
    printf("replays: %u passed, %u failed\n", results[true], results[false]);
    return results[false] || !results[true] ? EXIT_FAILURE : EXIT_SUCCESS;
}
