#include "state/cache_file.h"

#include <fcntl.h>
#include <unistd.h>

#include "../support/server.h"

#define MS_PER_HOUR INT64_C(3600000)

static struct moment saved_at;

static struct cache_scope scope_at(struct moment now)
{
    return (struct cache_scope){&server.cache,
                                resolver_health(server.upstream.resolver),
                                &current_snapshot()->catalog,
                                7,
                                3600,
                                now};
}

static struct server_health *health_of_server(void)
{
    struct address address = address_of((const uint8_t[]){192, 0, 2, 53}, 4, 53);
    return health_of(resolver_health(server.upstream.resolver), &address, clock_milliseconds());
}

/* Leaves the file "saved", and a server with an empty cache. */
static void save_and_restart(const char *config)
{
    struct cache_image image;
    saved_at = clock_moment();
    saved_at.boot = 1;
    struct cache_scope scope = scope_at(saved_at);
    cache_image_take(&image, &scope);
    int fd = open("saved", O_WRONLY | O_CREAT, 0600);
    ck_assert(cache_image_write(&image, fd));
    close(fd);
    cache_image_free(&image);
    start_server(config);
}

static void save_samples(void)
{
    start_server(FORWARDING);
    put_in_cache("a.example 600 A 192.0.2.1", ENTRY_DATA, SECURITY_SECURE);
    put_in_cache("b.example 600 CNAME a.example.", ENTRY_ALIAS, SECURITY_INSECURE);
    put_in_cache("c.example 600 A", ENTRY_NXDOMAIN, SECURITY_INSECURE);
    put_in_cache("d.example 600 A 192.0.2.4", ENTRY_DATA, SECURITY_UNDATED);
    health_of_server()->round_trip = 12345;
    save_and_restart(FORWARDING);
}

static enum cache_restore restore(const struct buffer *file, struct cache_scope scope,
                                  size_t *count)
{
    struct problem problem;
    return cache_file_restore(cursor_over(file->data, file->size), &scope, count, &problem);
}

static size_t restore_whole(struct cache_scope scope, enum cache_restore expected)
{
    size_t count;
    struct buffer file = file_content("saved");
    ck_assert_int_eq(restore(&file, scope, &count), expected);
    buffer_free(&file);
    return count;
}

TEST(answers_come_back_with_their_security_and_round_trips)
{
    save_samples();
    ck_assert_uint_eq(restore_whole(scope_at(saved_at), CACHE_RESTORED), 3);
    assert_text(ask("a.example +dnssec"), "NOERROR ad: 192.0.2.1");
    assert_text(ask("b.example +dnssec"), "NOERROR: a.example., 192.0.2.1");
    assert_text(ask("c.example"), "NXDOMAIN");
    assert_text(ask("d.example"), "resolver: d.example");
    ck_assert_int_eq(health_of_server()->round_trip, 12345);
}

/* How far the date and the clock have moved; the boot; and the TTL left, or -1 for no entry. */
static const struct {
    int64_t date_ms, clock_ms;
    uint64_t boot;
    enum cache_restore outcome;
    int ttl;
} restarts[] = {
    {100000, 100000, 1, CACHE_RESTORED, 500},
    {700000, 700000, 1, CACHE_RESTORED, 0},
    {2 * MS_PER_HOUR, 2 * MS_PER_HOUR, 1, CACHE_RESTORED, -1},
    {-10000, 20000, 1, CACHE_RESTORED, 580},
    {-MS_PER_HOUR, 1000, 1, CACHE_OUTDATED, -1},
    {MS_PER_HOUR, 1000, 1, CACHE_OUTDATED, -1},
    {1000, 300000, 1, CACHE_OUTDATED, -1},
    {100000, -5000, 0, CACHE_RESTORED, 500},
    {-1000, -5000, 2, CACHE_OUTDATED, -1},
    {1000000 * MS_PER_HOUR, -5000, 2, CACHE_RESTORED, -1},
};

TABLE_TEST(ttls_run_on_while_it_is_stopped, restarts)
{
    save_samples();
    struct moment now = {saved_at.date_ms + (uint64_t)row->date_ms,
                         saved_at.clock_ms + (uint64_t)row->clock_ms, row->boot};
    restore_whole(scope_at(now), row->outcome);
    const struct cache_entry *entry =
        cache_find_answer(&server.cache, wire_name("a.example"), TYPE_A, 0, false);
    int ttl = entry ? (int)entry_ttl_left(entry, now.clock_ms) : -1;
    /* The test itself may take a few seconds. */
    ck_assert_int_le(ttl, row->ttl);
    ck_assert_int_ge(ttl, row->ttl > 0 ? row->ttl - 5 : row->ttl);
}

TEST(other_settings_restore_nothing)
{
    save_samples();
    struct cache_scope scope = scope_at(saved_at);
    scope.settings_digest++;
    ck_assert_uint_eq(restore_whole(scope, CACHE_OUTDATED), 0);
}

TEST(a_name_that_a_new_zone_covers_is_left_out)
{
    start_server(FORWARDING);
    put_in_cache("a.z 600 A 192.0.2.1", ENTRY_DATA, SECURITY_INSECURE);
    put_in_cache("a.example 600 A 192.0.2.1", ENTRY_DATA, SECURITY_INSECURE);
    put_text("zones/z.yaml", "zone: z\nrecords: {b: 10.0.0.1}");
    save_and_restart(FORWARDING);
    ck_assert_uint_eq(restore_whole(scope_at(saved_at), CACHE_RESTORED), 1);
}

TEST(a_smaller_cache_keeps_the_most_recently_used)
{
    start_server(FORWARDING);
    for (int i = 0; i < 50; i++)
        put_in_cache(printed("h%d.example 600 A 192.0.2.1", i), ENTRY_DATA, SECURITY_INSECURE);
    ask("h3.example");
    save_and_restart(FORWARDING "cache: {entries: 2}");
    restore_whole(scope_at(saved_at), CACHE_RESTORED);
    assert_text(ask("h3.example"), "NOERROR: 192.0.2.1");
    assert_text(ask("h49.example"), "NOERROR: 192.0.2.1");
    assert_text(ask("h48.example"), "resolver: h48.example");
}

TEST(damage_anywhere_is_noticed_and_changes_no_answer)
{
    save_samples();
    struct buffer file = file_content("saved");
    size_t count;
    for (size_t at = 0; at < file.size; at++) {
        file.data[at] ^= 1;
        ck_assert_int_eq(restore(&file, scope_at(saved_at), &count), CACHE_DAMAGED);
        file.data[at] ^= 1;
        struct buffer start = {.data = file.data, .size = at};
        ck_assert_int_eq(restore(&start, scope_at(saved_at), &count), CACHE_DAMAGED);
    }
    assert_text(ask("a.example"), "NOERROR: 192.0.2.1");
    buffer_free(&file);
}
