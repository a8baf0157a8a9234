/* Reads JSON, by way of Jansson, which is loaded when it is first needed. The caller owns a
 * document, and borrows its values. Any thread may have one. Each function takes NULL, or a value
 * of another kind, as an empty one. */
#pragma once

#include "base/problem.h"
#include "base/text.h"

struct json_t;

/* NULL if it is no array or object. */
struct json_t *json_read(struct text text, struct problem *problem);
void json_free(struct json_t *document);

bool json_is_list(const struct json_t *value);
/* NULL past the end. */
struct json_t *json_item(const struct json_t *array, size_t index);
struct json_t *json_member(const struct json_t *object, const char *key);
/* It ends in a NUL, and may hold others. */
struct text json_text(const struct json_t *string);

/* A walk through an object's members. Start with only `object` set. */
struct json_walk {
    struct json_t *object, *value;
    struct text key;
    void *place;
};
bool json_walk_next(struct json_walk *walk);
