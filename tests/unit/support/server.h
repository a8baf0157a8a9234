/* A server with all its parts, but no listener and no worker. Nothing that it does leaves the
 * process: where a question needs the resolver, it says so. */
#pragma once

#include "server/parts.h"
#include "unit.h"

extern struct server server;

#define TEST_KEYS "keys: {k: {secret: c2VjcmV0}, other: {secret: c2VjcmV0}}\n"
/* Turns the resolver on, as it is off unless the config has the key. */
#define FORWARDING "resolver: {forward: '127.0.0.1:9'}\n"

/* Each reads the config and the files in zones/, and returns all that it has to say of them. A
 * start ends the server before it, as a restart does. A reload with NULL keeps the config. */
const char *start_server(const char *config);
const char *reload_server(const char *config);
const struct snapshot *current_snapshot(void);
/* The served zone of that name, or NULL. */
struct zone *served_zone(const char *origin);
/* Makes and publishes a snapshot if a source of names has changed. */
bool poll_hosts(void);
struct admin_subjects server_subjects(void);
/* Takes OWNER TTL TYPE DATA, or with no data a denial. */
void put_in_cache(const char *line, enum entry_kind kind, enum security security);

/* Takes NAME [TYPE] [+norec] [+dnssec] [+cd] [from=ADDRESS]. Returns the rcode, the flags AA and
 * AD, and the data of the answer, as in "NOERROR aa: nas.z., 10.0.0.1"; or "resolver: NAME". */
const char *ask(const char *words);
/* Returns what `hearth explain` prints for the same words. */
const char *explain(const char *words);
/* These are about the last reply. The error is its code and text, or empty. */
const char *reply_section(enum section section);
const char *reply_error(void);

struct delivery {
    const char *key;  /* NULL: not signed */
    const char *from; /* NULL: 127.0.0.1 */
    bool over_udp;
};
/* Sends a message as a client would. Returns the rcode of the last reply and, after a line feed,
 * the answer sections of all the replies, if they have any. */
const char *send_message(struct buffer wire, struct delivery delivery);
/* An UPDATE of the zone z, signed with the key k. */
const char *send_update(const char *prerequisites, const char *updates);
/* Sends the bytes, and runs the event loop until the server closes the stream. Closes `fd`. */
struct text exchange_on(int fd, const void *data, size_t size);
