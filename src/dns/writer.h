/* Writes a message, with name compression, into the caller's memory. Sections go in order. It never
 * allocates, and any thread may have one. */
#pragma once

#include "dns/message.h"
#include "dns/rrset.h"

enum { WRITER_TARGETS = 96, EDNS_RECORD_SIZE = 11, OPTION_HEAD_SIZE = 4 };

struct writer {
    uint8_t *data;
    size_t size;
    size_t limit; /* may be changed between calls, to hold room back */
    uint16_t counts[SECTION_COUNT];
    const uint8_t *question; /* an owner at this very address needs no search */
    bool keeps_case;   /* may be set: a name then points only to one with the same letter case */
    size_t options_at; /* where the OPT record's data starts */
    size_t target_count;
    struct {
        uint16_t offset;
        uint8_t length;
        uint8_t pointers;      /* that a reader follows from here to the name's end */
    } targets[WRITER_TARGETS]; /* names in the message that later ones can point to */
};

/* `limit` is at least HEADER_SIZE. */
void writer_start(struct writer *writer, uint8_t *data, size_t limit);

/* Each of these adds all or, if that does not fit, nothing. The first question's name must
 * stay unchanged while the writer is in use. */
bool writer_add_question(struct writer *writer, const uint8_t *name, uint16_t type, uint16_t class);
bool writer_add_rrset(struct writer *writer, enum section section, const uint8_t *owner,
                      struct rrset set);
bool writer_add_edns(struct writer *writer, unsigned rcode, bool dnssec_ok);
/* These add to the OPT record, which must be the last one written. The text is cut to fit. */
void writer_add_cookie(struct writer *writer, const uint8_t *cookie, size_t size);
void writer_add_extended_error(struct writer *writer, enum extended_error code, const char *text);
/* Fills the message up to a multiple of `block` (RFC 7830). */
void writer_add_padding(struct writer *writer, size_t block);

/* Writes the header and returns the size of the message. */
size_t writer_finish(struct writer *writer, uint16_t id, uint16_t flags);

/* A whole query of class IN. */
enum { QUERY_MAX_SIZE = HEADER_SIZE + NAME_SIZE + 4 + EDNS_RECORD_SIZE };
enum edns_use { EDNS_NONE, EDNS_PLAIN, EDNS_DNSSEC };
size_t write_query(uint8_t out[QUERY_MAX_SIZE], uint16_t id, uint16_t flags, const uint8_t *name,
                   uint16_t type, enum edns_use edns);
