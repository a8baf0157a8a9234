/* What `hearth status` shows. */
#pragma once

#include "base/json.h"
#include "server/server.h"

void status_write_text(struct server *server, struct buffer *out);
/* Adds the members to an open object. */
void status_write_json(struct server *server, struct json *json);
