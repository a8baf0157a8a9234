/* Finds a forwarder that sends our queries back to us. The task owns its probe, on the resolver's
 * thread. For use inside resolve/.
 *
 * A query that comes back joins its own task, and looks like a client's retry. So a task that is
 * joined while its forwarder is silent sends that forwarder a random name. If a client then asks
 * for that name, the client is the forwarder. */
#pragma once

#include "resolve/state.h"

void loop_probe_if_suspect(struct task *task);
/* True if the name is a probe. The task that sent it then leaves that forwarder. */
bool loop_recognise_probe(struct resolver *resolver, const uint8_t *name);
