#include "presentation/field_text.h"
#include "presentation/mnemonic.h"
#include "presentation/name_text.h"
#include "presentation/show.h"

enum { ROW_BYTES = 8, BYTES_WIDTH = ROW_BYTES * 3 };

struct layout {
    struct buffer *out;
    struct cursor cursor;
    size_t shown;       /* the offset of the first byte that has no row yet */
    struct buffer text; /* scratch */
};

/* Gives the bytes read since the last row their meaning. Nothing is shown after a fault. */
PRINTF_LIKE(2) static void add_row(struct layout *layout, const char *format, ...)
{
    const struct cursor *cursor = &layout->cursor;
    for (size_t start = layout->shown; !cursor->fault && layout->shown < cursor->at;) {
        bool is_first = layout->shown == start;
        int width = 0;
        buffer_printf(layout->out, "%5zu ", layout->shown);
        for (; width < BYTES_WIDTH && layout->shown < cursor->at; width += 3)
            buffer_printf(layout->out, " %02x", cursor->data[layout->shown++]);
        if (is_first) {
            va_list values;
            va_start(values, format);
            buffer_printf(layout->out, "%*s  ", BYTES_WIDTH - width, "");
            buffer_vprintf(layout->out, format, values);
            va_end(values);
        }
        buffer_add_u8(layout->out, '\n');
    }
}

static void add_bits(struct layout *layout, uint16_t flags, unsigned mask, const char *name,
                     const char *meaning)
{
    buffer_add_text(layout->out, "       ");
    for (unsigned bit = 0x8000; bit; bit >>= 1)
        buffer_printf(layout->out, "%c%s", mask & bit ? '0' + !!(flags & bit) : '.',
                      bit & 0x1111 ? " " : "");
    buffer_printf(layout->out, "       %s = %u (%s)\n", name, (flags & mask) >> __builtin_ctz(mask),
                  meaning);
}

static void add_header(struct layout *layout, struct header *header)
{
    static const char *const counts[] = {"questions", "answers", "authority records",
                                         "additional records"};
    add_row(layout, "ID: %u", cursor_u16(&layout->cursor));
    header->flags = cursor_u16(&layout->cursor);
    add_row(layout, "flags");
    if (layout->cursor.fault)
        return;
    for (const struct header_flag *flag = header_flags; flag->bit; flag++) {
        add_bits(layout, header->flags, flag->bit,
                 (char[]){(char)(flag->name[0] ^ 0x20), (char)(flag->name[1] & ~0x20), 0},
                 flag->meaning);
        if (flag->bit == FLAG_QR)
            add_bits(layout, header->flags, FLAG_OPCODE, "opcode",
                     opcode_text(header_opcode(header)).text);
    }
    add_bits(layout, header->flags, FLAG_RCODE, "rcode",
             rcode_text(header->flags & FLAG_RCODE).text);
    for (size_t i = 0; i < SECTION_COUNT; i++) {
        header->counts[i] = cursor_u16(&layout->cursor);
        add_row(layout, "%s: %u", counts[i], header->counts[i]);
    }
}

static void add_name(struct layout *layout, const char *what)
{
    struct cursor *cursor = &layout->cursor;
    uint8_t name[NAME_SIZE];
    for (;;) {
        if (cursor_left(cursor) && cursor->data[cursor->at] > LABEL_SIZE) {
            const uint8_t *pointer = cursor->data + cursor->at;
            if (cursor_name(cursor, name))
                add_row(layout, "%s: pointer to offset %u: %s", what, load_u16(pointer) & 0x3fff,
                        name_text(name).text);
            return;
        }
        uint8_t size = cursor_u8(cursor);
        const uint8_t *label = cursor_take(cursor, size);
        if (!label || !size) {
            add_row(layout, "%s: end", what);
            return;
        }
        name_join(name, label - 1, size + 1U, NAME_ROOT);
        add_row(layout, "%s: label %s", what, name_display(name).text);
    }
}

static void add_fields(struct layout *layout, const struct rrtype *type)
{
    for (const struct field *field = type->fields; field->kind && !layout->cursor.fault; field++) {
        if (field_is_name(field->kind)) {
            add_name(layout, field->name);
            continue;
        }
        const struct field_codec *codec = field_codec(field->kind);
        struct rdata value = rdata_take_field(&layout->cursor, field->kind);
        layout->text.size = 0;
        if (!layout->cursor.fault && codec->print &&
            (!codec->is_well_formed || codec->is_well_formed(value)))
            codec->print(&layout->text, value);
        add_row(layout, "%s: %s", field->name, buffer_text(&layout->text));
    }
}

static void add_options(struct layout *layout)
{
    uint16_t code;
    for (struct rdata value; edns_next_option(&layout->cursor, &code, &value);) {
        layout->text.size = 0;
        show_edns_option(&layout->text, code, value);
        add_row(layout, "option %s", buffer_text(&layout->text));
    }
}

static void add_entry(struct layout *layout, enum section section)
{
    struct cursor *cursor = &layout->cursor;
    add_name(layout, "name");
    uint16_t type = cursor_u16(cursor);
    add_row(layout, "type: %s", rrtype_text(type).text);
    uint16_t class = cursor_u16(cursor);
    if (type == TYPE_OPT)
        add_row(layout, "UDP size: %u", class);
    else
        add_row(layout, "class: %s", class_text(class).text);
    if (section == SECTION_QUESTION)
        return;
    uint32_t ttl = cursor_u32(cursor);
    if (type == TYPE_OPT)
        add_row(layout, "extended rcode: %u, version: %u, DO = %u", ttl >> 24, ttl >> 16 & 0xff,
                !!(ttl & EDNS_FLAG_DO));
    else
        add_row(layout, "TTL: %u", ttl);
    size_t length = cursor_u16(cursor);
    add_row(layout, "data length: %zu", length);
    size_t whole = cursor->size;
    cursor->size = MIN_OF(whole, cursor->at + length);
    if (type == TYPE_OPT)
        add_options(layout);
    else if (class == CLASS_IN && rrtype_wire_layout(type))
        add_fields(layout, rrtype_wire_layout(type));
    cursor_take(cursor, cursor_left(cursor));
    add_row(layout, "data");
    cursor->size = whole;
}

void show_layout(struct buffer *out, const uint8_t *wire, size_t size)
{
    static const char *const sections[] = {"question", "answer", "authority", "additional"};
    struct layout layout = {.out = out, .cursor = cursor_over(wire, size)};
    struct header header = {0};
    buffer_add_text(out, ";; header\n");
    add_header(&layout, &header);
    for (enum section section = SECTION_QUESTION; section < SECTION_COUNT; section++) {
        for (size_t i = 0; i < header.counts[section] && !layout.cursor.fault; i++) {
            buffer_printf(out, ";; %s %zu\n", sections[section], i + 1);
            add_entry(&layout, section);
        }
    }
    layout.cursor = (struct cursor){wire, size, size, NULL};
    add_row(&layout, "not understood");
    out->failed |= layout.text.failed;
    buffer_free(&layout.text);
}
