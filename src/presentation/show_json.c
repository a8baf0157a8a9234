#include <stdio.h>

#include "base/json.h"
#include "presentation/encoding.h"
#include "presentation/mnemonic.h"
#include "presentation/name_text.h"
#include "presentation/rdata_text.h"
#include "presentation/show.h"

static void add_hex(struct json *json, const char *key, const uint8_t *bytes, size_t size)
{
    struct buffer hex = {0};
    encoding_encode(ENCODING_HEX, bytes, size, &hex);
    json_string(json, key, buffer_text(&hex));
    json->out->failed |= hex.failed;
    buffer_free(&hex);
}

/* A record's keys are the first question's, without the Q. */
static void add_identity(struct json *json, const struct record *record, bool as_question)
{
    json_string(json, &"QNAME"[!as_question], name_text(record->owner).text);
    json_number(json, &"QTYPE"[!as_question], record -> type);
    json_string(json, &"QTYPEname"[!as_question], rrtype_text(record->type).text);
    json_number(json, &"QCLASS"[!as_question], record -> class);
    if (record->type != TYPE_OPT)
        json_string(json, &"QCLASSname"[!as_question], class_text(record->class).text);
}

static void add_record(struct json *json, const struct record *record)
{
    json_open(json, NULL, '{');
    add_identity(json, record, false);
    if (record->section != SECTION_QUESTION) {
        json_number(json, "TTL", record->ttl);
        if (rrtype_find(record->type) && !rdata_fault(record->type, record->rdata)) {
            char key[24];
            struct buffer text = {0};
            snprintf(key, sizeof key, "rdata%s", rrtype_text(record->type).text);
            rdata_print(&text, record->type, record->rdata);
            json_string(json, key, buffer_text(&text));
            json->out->failed |= text.failed;
            buffer_free(&text);
        }
        json_number(json, "RDLENGTH", record->rdata.size);
        add_hex(json, "RDATAHEX", record->rdata.data, record->rdata.size);
    }
    json_close(json, '}');
}

static void add_sections(struct json *json, const struct message *message)
{
    static const char *const keys[] = {"questionRRs", "answerRRs", "authorityRRs", "additionalRRs"};
    const struct edns *edns = &message->edns;
    for (enum section section = SECTION_QUESTION; section < SECTION_COUNT; section++) {
        json_open(json, keys[section], '[');
        for (size_t i = 0; i < message->count; i++)
            if (message->records[i].section == section)
                add_record(json, &message->records[i]);
        if (section == SECTION_ADDITIONAL && edns->present)
            add_record(json, &(struct record){NAME_ROOT, edns->options,
                                              (uint32_t)edns->extended_rcode << 24 |
                                                  (uint32_t)edns->version << 16 |
                                                  (edns->dnssec_ok ? EDNS_FLAG_DO : 0),
                                              TYPE_OPT, edns->udp_size, section});
        json_close(json, ']');
    }
}

static void add_header(struct json *json, const struct header *header)
{
    static const char *const counts[] = {"QDCOUNT", "ANCOUNT", "NSCOUNT", "ARCOUNT"};
    json_number(json, "ID", header->id);
    for (const struct header_flag *flag = header_flags; flag->bit; flag++)
        if (flag->bit != FLAG_Z)
            json_number(json,
                        (char[]){(char)(flag->name[0] ^ 0x20), (char)(flag->name[1] ^ 0x20), 0},
                        (header->flags & flag->bit) != 0);
    json_number(json, "Opcode", header_opcode(header));
    json_number(json, "RCODE", header->flags & FLAG_RCODE);
    for (size_t i = 0; i < SECTION_COUNT; i++)
        json_number(json, counts[i], header->counts[i]);
}

void show_json(struct buffer *out, const struct message *message, const uint8_t *wire, size_t size)
{
    struct json json = {.out = out};
    json_open(&json, NULL, '{');
    if (size >= HEADER_SIZE) {
        add_header(&json, &message->header);
        if (message->count && message->records[0].section == SECTION_QUESTION)
            add_identity(&json, message->records, true);
        add_sections(&json, message);
    }
    add_hex(&json, "messageOctetsHEX", wire, size);
    if (message->fault) {
        char comment[200];
        snprintf(comment, sizeof comment, "damaged at offset %zu: %s", message->fault_at,
                 message->fault);
        json_string(&json, "comment", comment);
    }
    json_close(&json, '}');
    buffer_add_u8(out, '\n');
}
