#include "base/hash.h"

#include "../support/unit.h"

TEST(siphash_gives_the_vector_of_its_paper)
{
    struct hash_key key = {{0x0706050403020100U, 0x0f0e0d0c0b0a0908U}};
    ck_assert_uint_eq(hash_keyed(&key, hex_bytes("000102030405060708090a0b0c0d0e").data, 15),
                      0xa129ca6149be45e5U);
}
