#include "os/random.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct hash_key random_key(void)
{
    struct hash_key key;
    if (getentropy(&key, sizeof key)) {
        perror("hearth: the kernel gives no random numbers");
        abort();
    }
    return key;
}

uint64_t random_next(struct random *random)
{
    random->counter++;
    return hash_keyed(&random->key, &random->counter, sizeof random->counter);
}

uint32_t random_below(struct random *random, uint32_t bound)
{
    return (uint32_t)(random_next(random) % bound);
}
