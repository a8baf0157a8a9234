/* Record data in presentation format, in both directions. The caller owns the buffers; any thread
 * may call it. */
#pragma once

#include "base/problem.h"
#include "dns/rdata.h"
#include "presentation/token.h"

struct rdata_parser {
    /* Set by the caller. */
    uint16_t type;
    const struct token *tokens;
    size_t count;
    const uint8_t *origin;
    /* Optional: a file format's own rule for names. It reports through `problem`. */
    bool (*read_name)(struct rdata_parser *parser, struct text text, uint8_t name[NAME_SIZE]);
    void *context;
    struct buffer *out; /* emptied, then filled with the data */
    struct problem *problem;

    /* Kept by the parser. */
    size_t next;
    size_t bad_token; /* the token that a problem is about */
    const char *field_name;
};

/* Also takes the generic form of RFC 3597, for any type. */
bool rdata_parse(struct rdata_parser *parser);

/* These take valid data. */
/* False if a field that the wire reader does not look into is malformed. */
bool rdata_has_text(uint16_t type, struct rdata rdata);
void rdata_print(struct buffer *out, uint16_t type, struct rdata rdata);
void rdata_print_generic(struct buffer *out, struct rdata rdata);
void rdata_print_quoted(struct buffer *out, const uint8_t *bytes, size_t size);
/* One line of a master file, without its line feed. */
void record_print(struct buffer *out, const uint8_t *owner, uint32_t ttl, uint16_t type,
                  struct rdata rdata);
