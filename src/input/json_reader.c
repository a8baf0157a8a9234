#include "input/json_reader.h"

#ifdef HAVE_JANSSON
#include <jansson.h>

#include "os/library.h"

// clang-format off
#define JANSSON_FUNCTIONS(X) \
    X(loadb) X(delete) X(array_get) X(object_get) X(string_value) X(string_length) X(object_iter) \
    X(object_iter_next) X(object_iter_key) X(object_iter_value)
// clang-format on
#define JANSSON_MEMBER(name) __typeof__(json_##name) *(name);
#define JANSSON_ROW(name) {"json_" #name, (void **)&jansson.name},

static struct {
    JANSSON_FUNCTIONS(JANSSON_MEMBER)
} jansson;

static bool load(void)
{
    static const struct library_function rows[] = {JANSSON_FUNCTIONS(JANSSON_ROW)};
    return library_load_once("libjansson.so.4", rows, COUNT_OF(rows));
}

json_t *json_read(struct text text, struct problem *problem)
{
    json_error_t error = {0};
    if (!load()) {
        problem_describe(problem, "Jansson cannot be loaded; on Debian, install libjansson4");
        return NULL;
    }
    json_t *document = jansson.loadb(text.length ? text.data : "", text.length,
                                     JSON_ALLOW_NUL | JSON_DECODE_INT_AS_REAL, &error);
    if (!document)
        problem_describe(problem, "that is no JSON, at byte %d", error.position);
    return document;
}

void json_free(json_t *document)
{
    if (document)
        jansson.delete(document);
}

bool json_is_list(const json_t *value)
{
    return json_is_array(value);
}

json_t *json_item(const json_t *array, size_t index)
{
    return array ? jansson.array_get(array, index) : NULL;
}

json_t *json_member(const json_t *object, const char *key)
{
    return object ? jansson.object_get(object, key) : NULL;
}

struct text json_text(const json_t *string)
{
    return json_is_string(string)
               ? (struct text){jansson.string_value(string), jansson.string_length(string)}
               : text_of("");
}

bool json_walk_next(struct json_walk *walk)
{
    walk->place = !walk->object ? NULL
                  : walk->place ? jansson.object_iter_next(walk->object, walk->place)
                                : jansson.object_iter(walk->object);
    if (!walk->place)
        return false;
    walk->key = text_of(jansson.object_iter_key(walk->place));
    walk->value = jansson.object_iter_value(walk->place);
    return true;
}

#else

struct json_t *json_read(struct text text, struct problem *problem)
{
    (void)text;
    problem_describe(
        problem,
        "this hearth was built without Jansson; install libjansson-dev and build it again");
    return NULL;
}

void json_free(struct json_t *document)
{
    (void)document;
}

bool json_is_list(const struct json_t *value)
{
    return value;
}

struct json_t *json_item(const struct json_t *array, size_t index)
{
    (void)array, (void)index;
    return NULL;
}

struct json_t *json_member(const struct json_t *object, const char *key)
{
    (void)object, (void)key;
    return NULL;
}

struct text json_text(const struct json_t *string)
{
    (void)string;
    return text_of("");
}

bool json_walk_next(struct json_walk *walk)
{
    return walk->object;
}

#endif
