/* Carries out an UPDATE (RFC 2136) as a job that owns the operation: on the writer thread up to the
 * journal, and then on the event loop for the reply. For use inside replicate/. */
#pragma once

#include "replicate/operation.h"

/* Takes over the operation. */
void updates_take(struct publisher *publisher, struct operation *operation);
