#include <stdio.h>
#include <string.h>

#include "presentation/encoding.h"
#include "presentation/mnemonic.h"
#include "presentation/name_text.h"
#include "presentation/rdata_text.h"
#include "presentation/show.h"

enum { TAB = 8, WORD_LENGTH = 56 };

const struct header_flag header_flags[] = {{FLAG_QR, "qr", "a response"},
                                           {FLAG_AA, "aa", "authoritative answer"},
                                           {FLAG_TC, "tc", "truncated"},
                                           {FLAG_RD, "rd", "recursion desired"},
                                           {FLAG_RA, "ra", "recursion available"},
                                           {FLAG_Z, "z", "reserved"},
                                           {FLAG_AD, "ad", "authentic data"},
                                           {FLAG_CD, "cd", "checking disabled"},
                                           {0}};

/* Adds the text, then tabs up to the stop, or one space if it is past that. */
static size_t add_column(struct buffer *out, size_t column, const char *text, size_t stop)
{
    buffer_add_text(out, text);
    column += strlen(text);
    if (column >= stop && (column + 1) % TAB) {
        buffer_add_u8(out, ' ');
        return column + 1;
    }
    do {
        buffer_add_u8(out, '\t');
        column += TAB - column % TAB;
    } while (column < stop);
    return column;
}

static bool ends_in_bytes(uint16_t type)
{
    const struct rrtype *row = rrtype_find(type);
    const struct field *last = row ? row->fields : NULL;
    while (last && last[1].kind)
        last++;
    return !last || last->kind == FIELD_HEX || last->kind == FIELD_BASE64 ||
           last->kind == FIELD_OPAQUE;
}

static void show_record_data(struct buffer *out, const struct record *record)
{
    struct buffer data = {0};
    if (record->class == CLASS_IN || !rdata_fault(record->type, record->rdata))
        rdata_print(&data, record->type, record->rdata);
    else
        rdata_print_generic(&data, record->rdata);
    const char *rest = buffer_text(&data);
    const char *space = strrchr(rest, ' ');
    size_t whole = !ends_in_bytes(record->type) ? data.size
                   : space                      ? (size_t)(space - rest) + 1
                                                : 0;
    buffer_add(out, rest, whole);
    for (size_t at = whole; at < data.size; at += WORD_LENGTH)
        buffer_printf(out, "%s%.*s", at > whole ? " " : "", WORD_LENGTH, rest + at);
    out->failed |= data.failed;
    buffer_free(&data);
}

void show_record(struct buffer *out, const struct record *record)
{
    char ttl[12];
    snprintf(ttl, sizeof ttl, "%u", record->ttl);
    if (record->section == SECTION_QUESTION) {
        buffer_add_u8(out, ';');
        add_column(out, add_column(out, 0, name_text(record->owner).text, 32),
                   class_text(record->class).text, 40);
        buffer_add_text(out, rrtype_text(record->type).text);
    } else {
        size_t column =
            add_column(out, add_column(out, 0, name_text(record->owner).text, 24), ttl, 32);
        add_column(out, add_column(out, column, class_text(record->class).text, 40),
                   rrtype_text(record->type).text, 48);
        show_record_data(out, record);
    }
    buffer_add_u8(out, '\n');
}

void show_answers(struct buffer *out, const struct message *message)
{
    for (size_t i = 0; i < message->count; i++) {
        if (message->records[i].section == SECTION_ANSWER) {
            show_record_data(out, &message->records[i]);
            buffer_add_u8(out, '\n');
        }
    }
}

void show_edns_option(struct buffer *out, uint16_t code, struct rdata value)
{
    if (code == EDNS_OPTION_ERROR && value.size >= 2) {
        buffer_printf(out, "EDE: %u (%s)%s", load_u16(value.data),
                      extended_error_text(load_u16(value.data)).text, value.size > 2 ? ": (" : "");
        buffer_add_printable(out, (struct text){(const char *)value.data + 2, value.size - 2U});
        buffer_add(out, ")", value.size > 2);
    } else {
        buffer_printf(out, "%s: ", edns_option_text(code).text);
        encoding_encode(ENCODING_HEX, value.data, value.size, out);
    }
}

static void add_edns(struct buffer *out, const struct edns *edns)
{
    buffer_printf(out, "\n;; OPT PSEUDOSECTION:\n; EDNS: version: %u, flags:%s; udp: %u\n",
                  edns->version, edns->dnssec_ok ? " do" : "", edns->udp_size);
    struct cursor options = cursor_over(edns->options.data, edns->options.size);
    uint16_t code;
    for (struct rdata value; edns_next_option(&options, &code, &value); buffer_add_u8(out, '\n')) {
        buffer_add_text(out, "; ");
        show_edns_option(out, code, value);
    }
}

void show_message(struct buffer *out, const struct message *message)
{
    static const char *const sections[] = {"QUESTION", "ANSWER", "AUTHORITY", "ADDITIONAL"};
    const struct header *header = &message->header;
    if (message->fault && message->fault_at < HEADER_SIZE)
        return;
    buffer_printf(out, ";; ->>HEADER<<- opcode: %s, status: %s, id: %u\n;; flags:",
                  opcode_text(header_opcode(header)).text, rcode_text(message->rcode).text,
                  header->id);
    for (const struct header_flag *flag = header_flags; flag->bit; flag++)
        if (header->flags & flag->bit)
            buffer_printf(out, " %s", flag->name);
    buffer_printf(out, "; QUERY: %u, ANSWER: %u, AUTHORITY: %u, ADDITIONAL: %u\n",
                  header->counts[0], header->counts[1], header->counts[2], header->counts[3]);
    if (message->edns.present)
        add_edns(out, &message->edns);
    for (size_t i = 0; i < message->count; i++) {
        const struct record *record = &message->records[i];
        if (!i || record->section != record[-1].section)
            buffer_printf(out, "%s;; %s SECTION:\n", !i && message->edns.present ? "" : "\n",
                          sections[record->section]);
        show_record(out, record);
    }
}
