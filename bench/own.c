/* hearth's own time for a query, from its bytes to the reply's, with no sockets. Prints ns.
 *
 *   own zone|cached ZONE-FILE QUERIES
 *
 * For `cached`, the zone's answers are put into the cache, and the zone is then taken away. */
#include "answer/answer.h"
#include "os/clock.h"
#include "queries.h"
#include "snapshot/zone_loader.h"
#include "stats/counters.h"

enum { ROUNDS = 100 };

static void fill_cache(struct cache *cache, const struct snapshot *snapshot)
{
    for (size_t i = 0; i < sample_count; i++) {
        struct query query;
        query_parse(&query, samples[i].wire, samples[i].size);
        for (const uint8_t *name = query.question.name; name;) {
            struct cache_entry *entry =
                local_entry(snapshot, name, query.question.type, clock_milliseconds());
            cache_store(cache, entry, clock_nanoseconds());
            name = entry->kind == ENTRY_ALIAS ? entry_target(entry) : NULL;
            entry_release(entry);
        }
    }
}

/* Kept out of main, parts of which the compiler builds for size and not for speed. */
__attribute__((noinline)) static bool answer(struct query_context *context,
                                             const struct sample *sample, uint8_t *out)
{
    static struct counters counters;
    static struct reply reply;
    struct query query;
    if (!query_parse(&query, sample->wire, sample->size) || !answer_query(context, &query, &reply))
        return false;
    reply_write(&reply, &query, sample->wire, sample->size, out, answer_udp_limit(&query));
    counters_add_query(&counters, context->source, TRANSPORT_UDP, &query, &reply);
    return true;
}

int main(int argc, char **argv)
{
    static struct config config = {
        .resolver_enabled = true, .allow.private = true, .zone_count = 1};
    static struct snapshot with_zone = {.config = &config};
    static const struct snapshot without = {.config = &config};
    static const struct link_prefixes links;
    static struct epoch epoch;
    static struct cache cache;
    static struct zone_setting setting;
    if (argc != 4)
        return 2;
    setting.path = argv[2];
    config.zones = &setting;
    read_samples(argv[3]);
    epoch_init(&epoch);
    if (!(with_zone.files = zone_set_load(&config, NULL, NULL, &(struct diagnostics){0})) ||
        !cache_init(&cache, &epoch, (struct cache_limits){.bytes = 1 << 30}))
        return 1;
    with_zone.catalog = with_zone.files->catalog;
    bool cached = !strcmp(argv[1], "cached");
    if (cached)
        fill_cache(&cache, &with_zone);
    struct query_context context = {.snapshot = cached ? &without : &with_zone,
                                    .links = &links,
                                    .cache = &cache,
                                    .now = clock_nanoseconds(),
                                    .client = {{127, 0, 1, 1}, .size = 4}};
    context_set_client(&context, context.client);
    double start = now();
    for (size_t i = 0; i < ROUNDS * sample_count; i++) {
        const struct sample *sample = &samples[i % sample_count];
        uint8_t out[LIMIT_EDNS_BYTES];
        if (!answer(&context, sample, out) || (i < sample_count && !is_right(sample, out)))
            return 1;
    }
    printf("%.1f\n", (now() - start) * 1e9 / (double)(ROUNDS * sample_count));
    return 0;
}
