/* What the unit tests share. */
#pragma once

#include <check.h>

#include "presentation/name_text.h"
#include "zonefile/zonefile.h"

void unit_register(const char *file, const TTest *test);

/* Defines a test, which joins the suite of its file. */
#define TEST(name)                                                                                 \
    static void name##_body(void);                                                                 \
    START_TEST(name)                                                                               \
    {                                                                                              \
        name##_body();                                                                             \
    }                                                                                              \
    END_TEST                                                                                       \
    __attribute__((constructor)) static void name##_register(void)                                 \
    {                                                                                              \
        unit_register(__FILE__, name);                                                             \
    }                                                                                              \
    static void name##_body(void)

/* The wire form of an absolute name; valid for the next few calls. */
const uint8_t *wire_name(const char *text);
/* Valid until the next call. */
struct cursor hex_bytes(const char *hex);
/* A zone file, in any format, that must load. */
struct zone *zone_from(const char *text);
/* A new empty folder, which goes when the test ends. */
const char *scratch_folder(void);
void put_file(const char *path, const void *data, size_t size);
/* The caller frees it. */
struct buffer file_content(const char *path);
