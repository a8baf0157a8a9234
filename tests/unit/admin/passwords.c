#include "admin/passwords.h"

#include "../support/unit.h"

static const struct tsig_key key = {.secret_size = 6, .secret = "secret"};
static struct passwords passwords;

static enum password_result try_from(const char *client, const char *password, uint64_t now_ms)
{
    struct address address;
    ck_assert(address_parse(text_of(client), 0, &address));
    return passwords_check(&passwords, &address, &key, text_of(password), now_ms);
}

TEST(guessing_is_slowed_for_the_whole_network_of_the_guesser)
{
    static const char *const wrong[] = {"", "c2VjcmV1", "c2VjcmV0YQ==", "c2Vj", "secret"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        ck_assert_int_eq(try_from("fd00::1", wrong[i], 1000), PASSWORD_WRONG);
    ck_assert_int_eq(try_from("fd00::2", "c2VjcmV0", 2999), PASSWORD_TOO_SOON);
    ck_assert_int_eq(try_from("fd00::2", "c2VjcmV0", 3000), PASSWORD_RIGHT);
}
