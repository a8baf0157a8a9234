/* The replays again, with other replies. An input's first byte picks the scenario; each part after
 * it takes the place of one reply, unless it is empty. */
#include <glob.h>

#include "../replay/script.h"
#include "fuzz.h"
#include "presentation/rdata_text.h"

enum { MOST_SCENARIOS = 256, LONGEST_RECORDING = 6000 };

static const char replay_path[] = "tests/replay/any.replay";
static struct buffer replays; /* the text of all their files */
static struct text scenarios[MOST_SCENARIOS];
static size_t scenario_count;

static void read_replays(bool only_signed)
{
    glob_t found;
    struct problem problem;
    require(!glob("tests/replay/*.inc", 0, NULL, &found) &&
                !glob(only_signed ? "tests/replay/dnssec.replay" : "tests/replay/*.replay",
                      GLOB_APPEND, NULL, &found),
            "the fuzzer runs from the top of the checkout");
    for (size_t i = 0; i < found.gl_pathc; i++)
        require(file_read(found.gl_pathv[i], &replays, &problem), "the replays can be read");
    globfree(&found);
    for (const char *at = strstr(buffer_text(&replays), "\nscenario ");
         at && scenario_count < MOST_SCENARIOS;) {
        const char *start = strchr(at + 1, '\n');
        at = strstr(start, "\nscenario ");
        struct text lines = {start, at ? (size_t)(at - start) : strlen(start)};
        /* One that repeats itself takes as long as a hundred others, and shows no more. */
        if (!memmem(lines.data, lines.length, "repeat ", strlen("repeat ")))
            scenarios[scenario_count++] = lines;
    }
}

static size_t replace_reply(void *context, uint8_t *wire, size_t size)
{
    struct text part = take_part(context);
    if (part.length < HEADER_SIZE || part.length > LIMIT_EDNS_BYTES)
        return size;
    memcpy(wire + 2, part.data + 2, part.length - 2);
    wire[2] |= FLAG_QR >> 8;
    return part.length;
}

static size_t record_reply(void *context, uint8_t *wire, size_t size)
{
    struct buffer *out = context;
    if (out->size < LONGEST_RECORDING) {
        buffer_add(out, wire, size);
        buffer_add_text(out, PART_MARK);
    }
    return size;
}

/* No address can be secure that no scenario has signed. */
static void check_genuine(const struct chain *chain)
{
    for (size_t i = 0; i < chain->count; i++) {
        const struct cache_entry *entry = chain->entries[i];
        struct rrset set = entry->security == SECURITY_SECURE && entry->type == TYPE_A
                               ? entry_rrset(entry, TYPE_A)
                               : (struct rrset){0};
        for (struct rdata rdata; rrset_next(&set, &rdata);) {
            struct buffer text = {0};
            rdata_print(&text, TYPE_A, rdata);
            require(strstr(buffer_text(&replays), buffer_text(&text)),
                    "a forged address is never secure");
            buffer_free(&text);
        }
    }
}

/* The scenario's own checks may fail, as its servers no longer say what it expects. */
static void play(struct text lines, size_t (*tamper)(void *, uint8_t *, size_t), void *context)
{
    struct script script = {.path = replay_path, .world = world_new()};
    script.world->tamper = tamper;
    script.world->tamper_context = context;
    while (lines.length)
        script_run_line(&script, text_trim(text_take_line(&lines)));
    for (size_t i = 0; i < script.last_asked; i++) {
        const struct ask *ask = script.asked[i];
        world_run(script.world, ask->started + 10000, ask);
        require(ask->ended && ask->ended - ask->started <= 10000,
                "every lookup ends within ten seconds");
        if (!signatures_always_hold)
            check_genuine(lookup_chain(ask->lookup));
    }
    world_free(script.world);
}

void record_replays(const char *folder)
{
    read_replays(signatures_always_hold);
    for (size_t i = 0; i < scenario_count; i++) {
        struct buffer out = {0};
        struct buffer path = {0};
        buffer_add_u8(&out, (uint8_t)i);
        play(scenarios[i], record_reply, &out);
        buffer_printf(&path, "%s/replay-%zu", folder, i);
        require(file_replace(buffer_text(&path), out.data, out.size), "a seed can be written");
        buffer_free(&path);
        buffer_free(&out);
    }
}

void fuzz_resolver(struct text input)
{
    if (!scenario_count)
        read_replays(signatures_always_hold);
    if (!input.length || !scenario_count)
        return;
    struct text replies = text_from(input, 1);
    play(scenarios[bytes_of(input)[0] % scenario_count], replace_reply, &replies);
}

void fuzz_validator(struct text input)
{
    fuzz_resolver(input);
}
