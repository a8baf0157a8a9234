#pragma once

#include "replicate/operation.h"

/* Takes over the operation. */
void updates_take(struct publisher *publisher, struct operation *operation);
