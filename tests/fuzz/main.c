/* One program for every target; HEARTH_FUZZ names the one to run. scripts/fuzz drives it. */
#include <stdio.h>
#include <stdlib.h>

#include "../replay/memo.h"
#include "dnssec/crypto.h"
#include "fuzz.h"

struct text input_file;
bool signatures_always_hold;

static fuzz_target *target;

_Noreturn void abort_for_broken(const char *promise)
{
    fprintf(stderr, "broken promise: %s\n", promise);
    abort();
}

struct text take_part(struct text *rest)
{
    const char *mark = memmem(rest->data, rest->length, PART_MARK, strlen(PART_MARK));
    struct text part = text_before(*rest, mark ? (size_t)(mark - rest->data) : rest->length);
    *rest = text_from(*rest, part.length + (mark ? strlen(PART_MARK) : 0));
    return part;
}

/* The linker puts these two in the place of hearth's own. */
bool __wrap_file_read(const char *path, struct buffer *content, struct problem *problem);
bool __real_file_read(const char *path, struct buffer *content, struct problem *problem);
bool __wrap_crypto_verify(uint8_t algorithm, struct rdata key, const struct buffer *data,
                          struct rdata signature);
bool __real_crypto_verify(uint8_t algorithm, struct rdata key, const struct buffer *data,
                          struct rdata signature);

bool __wrap_file_read(const char *path, struct buffer *content, struct problem *problem)
{
    if (!input_file.data)
        return __real_file_read(path, content, problem);
    struct text text =
        text_starts_with(text_of(path), "input") ? input_file : text_of("included A 10.0.0.1\n");
    if (strstr(path, "absent"))
        return problem_set(problem, "No such file or directory");
    buffer_add(content, text.data, text.length);
    return true;
}

bool __wrap_crypto_verify(uint8_t algorithm, struct rdata key, const struct buffer *data,
                          struct rdata signature)
{
    bool is_known;
    if (signatures_always_hold)
        return true;
    uint64_t hash = memo_hash(memo_hash(algorithm, key.data, key.size), data->data, data->size);
    uint8_t *holds = memo_find(memo_hash(hash, signature.data, signature.size), &is_known);
    if (!is_known)
        *holds = __real_crypto_verify(algorithm, key, data, signature);
    return *holds;
}

int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    (void)argc, (void)argv;
    /* The three formats are told apart by content, so their targets differ only in their seeds. */
    static const struct {
        const char *name;
        fuzz_target *run;
    } targets[] = {{"message", fuzz_message},   {"record", fuzz_record},
                   {"native", fuzz_zone_file},  {"master", fuzz_zone_file},
                   {"octodns", fuzz_zone_file}, {"config", fuzz_config},
                   {"list", fuzz_list},         {"leases", fuzz_leases},
                   {"journal", fuzz_journal},   {"transfer", fuzz_transfer},
                   {"update", fuzz_update},     {"signature", fuzz_signature},
                   {"resolver", fuzz_resolver}, {"validator", fuzz_validator},
                   {"cache", fuzz_cache},       {"follow", fuzz_follow},
                   {"allowed", fuzz_allowed},   {"keys", fuzz_keys},
                   {"listing", fuzz_listing},   {"http1", fuzz_http1},
                   {"http2", fuzz_http2},       {"forwarder", fuzz_https_forwarder}};
    const char *name = getenv("HEARTH_FUZZ");
    const char *folder = getenv("HEARTH_FUZZ_RECORD");
    for (size_t i = 0; name && i < COUNT_OF(targets); i++)
        if (!strcmp(name, targets[i].name))
            target = targets[i].run;
    require(target, "HEARTH_FUZZ names a target");
    log_set_level(LOG_LEVEL_ERROR);
    signatures_always_hold = target == fuzz_validator;
    if (folder)
        record_replays(folder);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    target((struct text){(const char *)data, size});
    return 0;
}
