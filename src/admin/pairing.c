#include "admin/pairing.h"

#include "presentation/name_text.h"

struct consumer_state pairing_own_state(const struct admin_subjects *subjects)
{
    const struct snapshot *snapshot = environment_snapshot(subjects->environment);
    struct consumer_state state = consumer_state(subjects->consumer);
    for (size_t i = 0; state.agreement == AGREEMENT_AGREES && i < catalog_count(&snapshot->sources);
         i++) {
        const struct catalog_entry *entry = catalog_at(&snapshot->sources, i);
        if (entry->setting == &snapshot->config->follow->member &&
            (!entry->zone || secondaries_failure(subjects->secondaries, entry->origin)))
            state.agreement = AGREEMENT_BEHIND;
    }
    return state;
}

/* The zones and settings in which this server is meant to differ from its primary. */
static void visit_differences(const struct snapshot *snapshot,
                              void (*visit)(void *context, const char *what), void *context)
{
    const struct replica *replica = snapshot->replica;
    for (size_t i = 0; i < replica_count(replica); i++) {
        const struct part *part = replica_at(replica, i);
        if (!*part->name &&
            (part->flags & PART_WITHHELD || catalog_find(&snapshot->files->catalog, part->origin)))
            visit(context, name_display(part->origin).text);
    }
    for (size_t i = 0; replica && i < BUFFER_COUNT(&replica->settings, struct shared_setting);
         i++) {
        const char *key = BUFFER_ITEMS(&replica->settings, struct shared_setting)[i].key;
        if (config_sets(snapshot->config, key))
            visit(context, key);
    }
}

static void add_line(void *out, const char *what)
{
    buffer_printf(out, "  %s is not taken from it\n", what);
}

static void add_item(void *json, const char *what)
{
    json_string(json, NULL, what);
}

static void write_following(const struct admin_subjects *subjects, struct buffer *out)
{
    const struct snapshot *snapshot = environment_snapshot(subjects->environment);
    struct consumer_state state = pairing_own_state(subjects);
    buffer_printf(out, "\nthe primary %s: %s", address_text(&state.primary).text,
                  (const char *[]){"not asked yet", "agrees", "this server is behind it",
                                   "AWAY"}[state.agreement]);
    if (!snapshot->replica)
        buffer_add_text(out, "; there is no copy yet");
    else if (state.agreement != AGREEMENT_UNKNOWN)
        buffer_printf(out, "; the copy is %s old%s", duration_text(state.age_seconds).text,
                      snapshot->replica->catalog ? ", and has only zones" : "");
    buffer_add_text(out, state.error ? "\n  " : "");
    buffer_add_printable(out, text_of(state.error ? state.error : ""));
    buffer_add_u8(out, '\n');
    visit_differences(snapshot, add_line, out);
}

void pairing_write_text(const struct admin_subjects *subjects, struct buffer *out)
{
    struct buffer states = {0};
    if (environment_snapshot(subjects->environment)->config->follow)
        write_following(subjects, out);
    producer_list_followers(subjects->producer, subjects->environment, &states);
    buffer_add_text(out, states.size ? "\nfollowers:\n" : "");
    for (size_t i = 0; i < BUFFER_COUNT(&states, struct follower_state); i++) {
        const struct follower_state *state = BUFFER_ITEMS(&states, struct follower_state) + i;
        buffer_printf(out, "  %s: ", address_host_text(&state->address).text);
        if (state->agreement == AGREEMENT_UNKNOWN)
            buffer_add_text(out, "not heard from since the start, or no hearth\n");
        else if (state->agreement == AGREEMENT_AWAY)
            buffer_printf(out, "AWAY for %s\n", duration_text(state->seconds).text);
        else
            buffer_printf(out, "%s\n", agreement_names[state->agreement]);
    }
    buffer_free(&states);
}

void pairing_write_json(const struct admin_subjects *subjects, struct json *json)
{
    const struct snapshot *snapshot = environment_snapshot(subjects->environment);
    struct buffer states = {0};
    if (snapshot->config->follow) {
        struct consumer_state state = pairing_own_state(subjects);
        json_open(json, "follow", '{');
        json_string(json, "primary", address_text(&state.primary).text);
        json_string(json, "state", agreement_names[state.agreement]);
        json_bool(json, "has_copy", snapshot->replica);
        json_number(json, "age_seconds", state.age_seconds);
        json_string(json, "error", state.error);
        json_open(json, "not_taken", '[');
        visit_differences(snapshot, add_item, json);
        json_close(json, ']');
        json_close(json, '}');
    } else {
        json_string(json, "follow", NULL);
    }
    producer_list_followers(subjects->producer, subjects->environment, &states);
    json_open(json, "followers", '[');
    for (size_t i = 0; i < BUFFER_COUNT(&states, struct follower_state); i++) {
        const struct follower_state *state = BUFFER_ITEMS(&states, struct follower_state) + i;
        json_open(json, NULL, '{');
        json_string(json, "address", address_host_text(&state->address).text);
        json_string(json, "state", agreement_names[state->agreement]);
        json_number(json, "silent_seconds", state->seconds);
        json_close(json, '}');
    }
    json_close(json, ']');
    buffer_free(&states);
}
