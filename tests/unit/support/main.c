/* Runs the tests of every file, and ends with their count. */
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "os/log.h"
#include "unit.h"

struct cleanup {
    void (*release)(void *object);
    void *object;
};

static SRunner *runner;
static struct buffer cleanups, warnings;
static char scratch[] = "/tmp/hearth-unit-XXXXXX";

void at_end(void (*release)(void *object), void *object)
{
    buffer_add(&cleanups, &(struct cleanup){release, object}, sizeof(struct cleanup));
}

const char *logged(void)
{
    return take_text(&warnings);
}

static void set_up(void)
{
    char own[] = "XXXXXX";
    ck_assert(!chdir(scratch) && mkdtemp(own) && !chdir(own));
    log_copy_warnings(&warnings);
}

static void tear_down(void)
{
    while (cleanups.size) {
        cleanups.size -= sizeof(struct cleanup);
        struct cleanup last = *(struct cleanup *)(void *)(cleanups.data + cleanups.size);
        last.release(last.object);
    }
    buffer_free(&cleanups);
    buffer_free(&warnings);
}

/* As in zone/layer for tests/unit/zone/layer.c. Check borrows the name for good. */
static const char *suite_name(const char *file)
{
    static struct arena names;
    const char *start = file;
    for (const char *found; (found = strstr(start, "unit/"));)
        start = found + strlen("unit/");
    return arena_copy_text(&names, start, strlen(start) - strlen(".c"));
}

void unit_register(const char *file, const TTest *test, int rows)
{
    static const char *current_file = "";
    static TCase *current;
    if (strcmp(file, current_file) != 0) {
        const char *name = suite_name(file);
        Suite *suite = suite_create(name);
        current = tcase_create(name);
        current_file = file;
        tcase_set_timeout(current, 60);
        tcase_add_checked_fixture(current, set_up, tear_down);
        suite_add_tcase(suite, current);
        if (runner)
            srunner_add_suite(runner, suite);
        else
            runner = srunner_create(suite);
    }
    tcase_add_loop_test(current, test, 0, rows);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

int main(void)
{
    if (!mkdtemp(scratch)) {
        perror(scratch);
        return EXIT_FAILURE;
    }
    log_set_level(LOG_LEVEL_ALWAYS);
    check_set_max_msg_size(1 << 16);
    srunner_run_all(runner, CK_SILENT);
    nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    int run = srunner_ntests_run(runner);
    int failed = srunner_ntests_failed(runner);
    if (failed)
        srunner_print(runner, CK_NORMAL);
    if (!run)
        puts("no test has that name; write it as in CK_RUN_SUITE=zone/layer");
    printf("unit: %d passed, %d failed\n", run - failed, failed);
    srunner_free(runner);
    return failed || !run ? EXIT_FAILURE : EXIT_SUCCESS;
}
