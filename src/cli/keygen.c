#include <openssl/rand.h>
#include <stdlib.h>

#include "cli/question.h"
#include "presentation/encoding.h"
#include "presentation/name_text.h"

static int run(const struct arguments *arguments)
{
    uint8_t name[NAME_SIZE];
    uint8_t secret[32];
    if (arguments->operands.count != 1)
        return usage_error(arguments, "keygen takes the name of the key");
    if (!name_from_word(arguments, arguments->operands.items[0], name))
        return EXIT_USAGE;
    struct name_text text = name_display(name);
    if (strspn(text.text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.") !=
            strlen(text.text) ||
        !*name)
        return usage_error(arguments, "a key's name is letters, digits, hyphens and dots");
    if (RAND_priv_bytes(secret, sizeof secret) != 1)
        return command_fail("the system has no random numbers to give");
    struct buffer encoded = {0};
    struct buffer out = {0};
    encoding_encode(ENCODING_BASE64, secret, sizeof secret, &encoded);
    const char *base64 = buffer_text(&encoded);
    buffer_printf(&out,
                  "# For hearth.yaml:\nkeys:\n  %s:\n    algorithm: hmac-sha256\n    secret: %s\n",
                  text.text, base64);
    buffer_printf(&out,
                  "# For nsupdate -k, or for BIND, in a file of its own:\n# key \"%s\" { algorithm "
                  "hmac-sha256; secret \"%s\"; };\n",
                  text.text, base64);
    buffer_printf(&out, "# For nsupdate -y, knsupdate -y and dig -y:\n# hmac-sha256:%s:%s\n",
                  text.text, base64);
    out.failed |= encoded.failed;
    buffer_free(&encoded);
    return print_result(&out) ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command command_keygen = {
    "keygen", "NAME", "Print a new key, for transfers or updates.", {{0}}, run};
