/* The dhcpd.leases of ISC's server, where a lease is a block of statements. */
#include "base/date.h"
#include "policy/lease_formats.h"

enum { MAX_WORDS = 4 };

struct parser {
    struct lease_reader *reader;
    struct text words[MAX_WORDS]; /* of the statement in hand */
    size_t count, depth;
    size_t lease_depth; /* 0: outside a lease */
    struct lease lease;
    struct text name;
    bool is_active;
};

/* `never`, `epoch SECONDS`, or `WEEKDAY YYYY/MM/DD HH:MM:SS` in UTC. */
static uint32_t read_end(const struct parser *parser)
{
    char date[16];
    char time[16];
    struct tm parts = {0};
    if (text_is(parser->words[1], "never"))
        return 0;
    if (text_is(parser->words[1], "epoch") && parser->count > 2)
        return lease_read_time(parser->words[2]);
    if (parser->count == MAX_WORDS && text_to_string(parser->words[2], date, sizeof date) &&
        text_to_string(parser->words[3], time, sizeof time) && strptime(date, "%Y/%m/%d", &parts) &&
        strptime(time, "%H:%M:%S", &parts))
        return (uint32_t)MIN_OF(MAX_OF(date_to_seconds(&parts), INT64_C(1)), (int64_t)UINT32_MAX);
    lease_note_unknown(parser->reader);
    return 1;
}

static void end_statement(struct parser *parser)
{
    const struct text *words = parser->words;
    if (!parser->lease_depth || parser->depth != parser->lease_depth || parser->count < 2)
        return;
    if (text_is(words[0], "ends"))
        parser->lease.expires = read_end(parser);
    else if (text_is(words[0], "binding") && parser->count > 2)
        parser->is_active = text_is(words[2], "active");
    else if (text_is(words[0], "hardware") && parser->count > 2)
        mac_parse(words[2], &parser->lease.mac);
    else if (text_is(words[0], "client-hostname"))
        parser->name = words[1];
    else if (text_is(words[1], "ddns-fwd-name") && parser->count == MAX_WORDS &&
             !parser->name.length)
        parser->name = words[3];
}

static void open_block(struct parser *parser)
{
    parser->depth++;
    if (parser->lease_depth || parser->count < 2 ||
        !(text_is(parser->words[0], "lease") || text_is(parser->words[0], "iaaddr")))
        return;
    parser->lease = (struct lease){.line = parser->reader->line, .is_device = true};
    parser->name = text_of("");
    parser->is_active = true;
    if (lease_read_address(parser->words[1], &parser->lease.address))
        parser->lease_depth = parser->depth;
    else
        lease_note_unknown(parser->reader);
}

static void close_block(struct parser *parser)
{
    if (parser->lease_depth && parser->depth == parser->lease_depth) {
        if (parser->is_active && lease_address_is_of_use(&parser->lease.address))
            lease_read_name(parser->reader, parser->name, &parser->lease);
        else
            parser->lease.mac = (struct mac){{0}};
        lease_replace(parser->reader, &parser->lease);
        parser->lease_depth = 0;
    }
    parser->depth -= parser->depth > 0;
}

/* A string may hold any of the marks, as a client chooses its own ID. */
static struct text take_word(struct text *line)
{
    bool is_quoted = line->data[0] == '"';
    size_t end = 1;
    while (end < line->length &&
           (is_quoted ? line->data[end] != '"' : !strchr(" \t;{}", line->data[end])))
        end += is_quoted && line->data[end] == '\\' && end + 1 < line->length ? 2 : 1;
    struct text word = text_from(text_before(*line, end), is_quoted);
    *line = text_from(*line, MIN_OF(end + is_quoted, line->length));
    return word;
}

void leases_read_dhcpd(struct lease_reader *reader, struct text text)
{
    struct parser parser = {.reader = reader};
    for (struct text line; lease_next_line(reader, &text, &line);) {
        for (; line.length && line.data[0] != '#'; line = text_trim(line)) {
            char mark = line.data[0];
            if (mark == ';' || mark == '{' || mark == '}') {
                (mark == ';' ? end_statement : mark == '{' ? open_block : close_block)(&parser);
                parser.count = 0;
                line = text_from(line, 1);
                continue;
            }
            struct text word = take_word(&line);
            if (parser.count < MAX_WORDS)
                parser.words[parser.count++] = word;
        }
    }
}
