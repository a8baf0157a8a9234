/* The table of functions that read and print one field of a record. It is constant, and any thread
 * may use it. For use inside presentation/. */
#pragma once

#include "presentation/rdata_text.h"

struct field_codec {
    /* Takes its tokens from the parser, and adds to its output. */
    bool (*parse)(struct rdata_parser *parser);
    /* Takes a valid field. */
    void (*print)(struct buffer *out, struct rdata field);
    bool optional; /* may have no tokens at all */
    /* Optional. False for bytes that no text stands for. */
    bool (*is_well_formed)(struct rdata field);
};

const struct field_codec *field_codec(enum field_kind kind);

static inline bool parser_has_token(const struct rdata_parser *parser)
{
    return parser->next < parser->count;
}

/* Takes the next token. Call it only when parser_has_token is true. */
static inline struct text parser_take(struct rdata_parser *parser)
{
    parser->bad_token = parser->next;
    return parser->tokens[parser->next++].text;
}

/* Reports that the latest token is not `expected`. Returns false. */
bool parser_reject(struct rdata_parser *parser, const char *expected);
bool parser_add_number(struct rdata_parser *parser, int size);
void print_number(struct buffer *out, struct rdata field);

/* The fields that have files of their own. */
extern const struct field_codec codec_algorithm, codec_protocol, codec_type, codec_time;
extern const struct field_codec codec_tag, codec_salt, codec_hash, codec_hex, codec_base64;
extern const struct field_codec codec_types, codec_ports;
extern const struct field_codec codec_location, codec_parameters;
extern const struct field_codec codec_certificate_type, codec_scheme, codec_optional_base64;
extern const struct field_codec codec_eui48, codec_eui64, codec_locator, codec_prefixes;
extern const struct field_codec codec_gateway, codec_host_identity;

/* Adds the bytes that escaped text stands for. */
bool text_unescape(struct text text, struct buffer *out, struct problem *problem);
