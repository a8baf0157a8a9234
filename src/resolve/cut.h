/* The zone cut that a task is at: its name servers and their addresses. The task owns it, on the
 * resolver's thread. For use inside resolve/. */
#pragma once

#include "resolve/state.h"

/* Finds the deepest known cut at or above the name. `local` is a local delegation, or NULL. */
void cut_open_closest(struct task *task, const uint8_t *name, struct cache_entry *local);
void cut_open_delegation(struct task *task, struct cache_entry *delegation, bool allows_loopback);
/* Ends the task's exchanges, subqueries and validation, and forgets the servers. */
void cut_close(struct task *task);
/* Adds the addresses in an answer or a delegation as candidates: those of `host`, or with NULL all.
 */
void cut_add_addresses(struct task *task, const struct cache_entry *entry, const uint8_t *host);
/* Adds the glue for a name server that came with the referral to that server's own zone. */
void cut_add_parent_glue(struct task *task, const uint8_t *host);
/* Adds the servers that the zone names for itself. */
void cut_add_child_servers(struct task *task);
/* True while a forwarder's address is being looked up, and no other should be asked instead. */
bool cut_awaits_forwarder(const struct task *task);
