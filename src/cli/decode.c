#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "cli/command.h"
#include "cli/present.h"
#include "dns/protocol.h"
#include "os/file.h"
#include "presentation/encoding.h"

enum { OPTION_JSON, OPTION_HEX };

/* The largest message, as UTF-16 hex with spaces, fits several times. */
enum { MAX_INPUT_BYTES = 1 << 20 };

static bool read_input(const char *operand, struct buffer *input, struct problem *problem)
{
    bool is_stdin = !strcmp(operand, "-");
    int fd = is_stdin ? STDIN_FILENO : open(operand, O_RDONLY | O_CLOEXEC);
    ssize_t got = fd < 0 ? -1 : 1;
    for (uint8_t chunk[4096];
         got > 0 && input->size <= MAX_INPUT_BYTES && (got = read(fd, chunk, sizeof chunk)) > 0;)
        buffer_add(input, chunk, (size_t)got);
    if (got < 0)
        problem_describe(problem, "'%.60s' is neither hexadecimal nor a file that can be read: %s",
                         operand, strerror(errno));
    if (fd >= 0 && !is_stdin)
        close(fd);
    return got >= 0 && (!input->failed || problem_set(problem, "out of memory"));
}

/* Adds the digits of text that has nothing else but blanks, colons and 0x. */
static bool take_digits(struct text text, struct buffer *digits)
{
    for (; (text = text_trim(text)).length; text = text_from(text, 1)) {
        if (text_starts_with(text, "0x"))
            text = text_from(text, 1);
        else if (strchr("0123456789abcdef", ascii_lower((uint8_t)text.data[0])))
            buffer_add(digits, text.data, 1);
        else if (text.data[0] != ':')
            return false;
    }
    return true;
}

static bool read_message(const char *operand, struct buffer *wire, struct problem *problem)
{
    struct buffer digits = {0};
    bool is_hex = !file_stamp(operand).inode && take_digits(text_of(operand), &digits);
    bool valid = is_hex || read_input(operand, wire, problem);
    if (!is_hex && valid) {
        struct source source;
        digits.size = 0;
        is_hex = source_from_memory(&source, operand, (struct text){buffer_text(wire), wire->size},
                                    problem) &&
                 take_digits(source_text(&source), &digits) && digits.size;
        source_free(&source);
    }
    if (is_hex) {
        wire->size = 0;
        valid =
            encoding_decode(ENCODING_HEX, text_of(buffer_text(&digits)), wire) ||
            problem_set(problem, "%zu hexadecimal digits, but each byte takes two", digits.size);
    }
    buffer_free(&digits);
    return valid &&
           (wire->size <= MESSAGE_MAX_SIZE ||
            problem_set(problem, "this is more than the 65,535 bytes that a DNS message can have"));
}

static int run(const struct arguments *arguments)
{
    bool json = option_value(arguments, OPTION_JSON);
    bool hex = option_value(arguments, OPTION_HEX);
    if (!arguments->operands.count)
        return usage_error(
            arguments, "decode needs a message: hexadecimal text, a file, or - for standard input");
    if (json && hex)
        return usage_error(arguments, "choose one of --json and --hex");
    /* Hex that was pasted without quotes arrives as many words. */
    struct buffer operand = {0};
    for (size_t i = 0; i < arguments->operands.count; i++)
        buffer_printf(&operand, "%s%s", i ? " " : "", arguments->operands.items[i]);
    struct buffer wire = {0};
    struct problem problem;
    int status = !read_message(buffer_text(&operand), &wire, &problem)
                     ? command_fail("%s", problem.what)
                     : !present_message(json  ? STYLE_JSON
                                        : hex ? STYLE_LAYOUT
                                              : STYLE_DIG,
                                        (const uint8_t *)buffer_text(&wire), wire.size);
    buffer_free(&operand);
    buffer_free(&wire);
    return status;
}

const struct command command_decode = {
    "decode",
    "HEX|FILE|-",
    "Print a DNS message, given as hexadecimal text or as raw bytes.",
    {JSON_OPTION, HEX_OPTION},
    run,
};
