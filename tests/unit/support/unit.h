/* What the unit tests share. Each test is a process of its own, in an empty folder of its own. What
 * these functions return lasts until the test ends, unless they say otherwise. */
#pragma once

#include <check.h>

#include "dns/message.h"
#include "dns/rrset.h"
#include "presentation/name_text.h"
#include "zonefile/zonefile.h"

void unit_register(const char *file, const TTest *test, int rows);

#define DEFINE_TEST(name, call, rows)                                                              \
    START_TEST(name)                                                                               \
    {                                                                                              \
        call;                                                                                      \
    }                                                                                              \
    END_TEST                                                                                       \
    __attribute__((constructor)) static void name##_register(void)                                 \
    {                                                                                              \
        unit_register(__FILE__, name, rows);                                                       \
    }

/* Defines a test, which joins the suite of its file. */
#define TEST(name)                                                                                 \
    static void name##_body(void);                                                                 \
    DEFINE_TEST(name, name##_body(), 1)                                                            \
    static void name##_body(void)

/* Defines a test for each row of an array, which the body has as `row`. */
#define TABLE_TEST(name, table)                                                                    \
    static void name##_body(__typeof__(&(table)[0]) row);                                          \
    DEFINE_TEST(name, name##_body(&(table)[_i]), (int)COUNT_OF(table))                             \
    static void name##_body(__typeof__(&(table)[0]) row)

/* Has the object released when the test ends, the latest first. */
void at_end(void (*release)(void *object), void *object);
/* The warnings and errors that this thread has logged since the last call. */
const char *logged(void);

/* A row of a table of questions, or of any inputs and their results. */
struct exchange_row {
    const char *question, *answer;
};

/* Text. */

void check_text(const char *text, const char *words, bool is_wanted, const char *file, int line);
void check_equal(const char *text, const char *expected, const char *file, int line);
#define assert_has(text, words) check_text(text, words, true, __FILE__, __LINE__)
#define assert_lacks(text, words) check_text(text, words, false, __FILE__, __LINE__)
#define assert_text(text, expected) check_equal(text, expected, __FILE__, __LINE__)

/* Takes over the buffer's content, and leaves the buffer empty. */
const char *take_text(struct buffer *buffer);
const char *printed(const char *format, ...) PRINTF_LIKE(1);
const char *repeated(const char *text, size_t times);
const char *replaced(const char *text, const char *old, const char *new);
size_t occurrences(const char *text, const char *words);
/* Renders the messages, and empties the list. */
const char *take_messages(struct diagnostics *list);

/* Files. */

/* Makes the folders on the way too. */
void put_file(const char *path, const void *data, size_t size);
void put_text(const char *path, const char *text);
/* The caller frees it. */
struct buffer file_content(const char *path);
const char *file_text(const char *path);
/* The ways in which editors save UTF-8 text, each as a name for iconv and a line end. */
struct encoding_row {
    const char *charset, *start, *line_end;
};
extern const struct encoding_row encodings[8];
void put_encoded(const char *path, const char *text, const struct encoding_row *encoding);

/* Names, records and messages. */

/* The wire form of an absolute name; valid for the next few calls. */
const uint8_t *wire_name(const char *text);
/* Valid until the next call. */
struct cursor hex_bytes(const char *hex);
/* Reads OWNER TTL [ANY|NONE] TYPE [DATA], with absolute names. */
struct record record_from(const char *line);
struct rrset rrset_from(const struct record *record);
/* A message whose question is NAME TYPE. Each section has a record on each line. The buffer has
 * room for a TSIG record. */
struct buffer message_from(uint16_t flags, const char *question, const char *answer,
                           const char *authority);
const struct message *parsed_message(const uint8_t *wire, size_t size);
/* A line of OWNER TTL TYPE DATA for each record. */
const char *section_text(const struct message *message, enum section section);

/* Zones. */

struct loaded {
    struct zone *zone; /* NULL if there were errors */
    size_t errors, warnings;
    const char *messages;
};
/* Loads the file, after writing the text to it unless that is NULL. */
struct loaded load_file(const char *path, const char *text);
/* The zone of a file example.yaml, in any format, that must load. */
struct zone *zone_from(const char *text);
/* Releases the zone when the test ends. It must not be NULL. */
struct zone *kept_zone(struct zone *zone);
/* As section_text, in canonical order, without the SOA and NS records of the apex. */
const char *zone_text(const struct zone *zone);

/* A file with one mistake: its kind and place, as in "2:3: error", and words of the message. */
struct mistake {
    const char *text, *place, *words;
};
void assert_mistake(const char *path, const struct mistake *mistake);
