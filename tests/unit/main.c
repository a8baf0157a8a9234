#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "os/file.h"
#include "os/log.h"
#include "presentation/encoding.h"
#include "unit.h"

static SRunner *runner;

void unit_register(const char *file, const TTest *test)
{
    static const char *current_file = "";
    static TCase *current;
    if (strcmp(file, current_file) != 0) {
        Suite *suite = suite_create(file);
        current = tcase_create("all");
        current_file = file;
        tcase_set_timeout(current, 60);
        suite_add_tcase(suite, current);
        if (runner)
            srunner_add_suite(runner, suite);
        else
            runner = srunner_create(suite);
    }
    tcase_add_test(current, test);
}

const uint8_t *wire_name(const char *text)
{
    static uint8_t names[8][NAME_SIZE];
    static size_t next;
    struct problem problem;
    uint8_t *name = names[next++ % 8];
    ck_assert_msg(name_parse(text_of(text), NAME_ROOT, name, &problem), "%s", problem.what);
    return name;
}

struct cursor hex_bytes(const char *hex)
{
    static struct buffer bytes;
    bytes.size = 0;
    ck_assert(encoding_decode(ENCODING_HEX, text_of(hex), &bytes));
    return cursor_over(bytes.data, bytes.size);
}

struct zone *zone_from(const char *text)
{
    struct source source;
    struct problem problem;
    struct diagnostics list = {0};
    ck_assert(source_from_memory(&source, "example.yaml", text_of(text), &problem));
    struct zone *zone = zonefile_parse(&source, NULL, &list).zone;
    ck_assert_msg(zone, "%s", buffer_text(&list.text));
    diagnostics_free(&list);
    source_free(&source);
    return zone;
}

static char scratch[] = "/tmp/hearth-unit-XXXXXX";

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void remove_scratch(void)
{
    nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_folder(void)
{
    ck_assert(mkdtemp(scratch));
    ck_assert(!atexit(remove_scratch));
    return scratch;
}

void put_file(const char *path, const void *data, size_t size)
{
    FILE *file = fopen(path, "wb");
    ck_assert(file && (!size || fwrite(data, size, 1, file) == 1) && !fclose(file));
}

struct buffer file_content(const char *path)
{
    struct buffer content = {0};
    struct problem problem;
    ck_assert_msg(file_read(path, &content, &problem), "%s: %s", path, problem.what);
    return content;
}

int main(void)
{
    log_set_level(LOG_LEVEL_ALWAYS);
    srunner_run_all(runner, CK_SILENT);
    int failed = srunner_ntests_failed(runner);
    if (failed)
        srunner_print(runner, CK_NORMAL);
    printf("unit: %d passed, %d failed\n", srunner_ntests_run(runner) - failed, failed);
    srunner_free(runner);
    return failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
