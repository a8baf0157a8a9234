/* Puts the state of signed zones into words, for `hearth ds`, the status and the metrics. Pure
 * functions, for any thread. For use inside admin/. */
#pragma once

#include "base/json.h"
#include "sign/state.h"

extern const char *const chain_names[4];

/* `unknown` says why the parent could not be asked, or is NULL. */
void signing_write_ds(const struct signing_state *state, const char *unknown, struct buffer *out);
/* These take an array of struct signing_state. */
void signing_write_status(const struct buffer *states, struct buffer *out);
void signing_write_json(const struct buffer *states, struct json *json);
