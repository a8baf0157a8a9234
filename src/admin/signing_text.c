#include "admin/signing_text.h"

#include "os/clock.h"
#include "presentation/encoding.h"
#include "presentation/name_text.h"

const char *const chain_names[] = {"unknown", "insecure", "secure", "broken"};

static const char *chain_text(const struct signing_state *state)
{
    return state->chain == CHAIN_UNKNOWN    ? "it is not known whether the parent has a DS"
           : state->chain == CHAIN_INSECURE ? "the parent has no DS, so nobody validates the zone"
           : state->chain == CHAIN_SECURE   ? "the parent has its DS, so the chain is secure"
           : state->expires                 ? "BROKEN: the parent's DS is for none of its keys"
                            : "BROKEN: it is not signed, but the parent still has a DS";
}

static void write_rollover(const struct signing_state *state, struct buffer *out)
{
    if (!state->keys.items[1].active)
        buffer_printf(out,
                      "rollover: caches are learning key %u; do not change the DS before %s. Back "
                      "up the keys again\n",
                      keys_tag(&state->keys, 1), date_text(state->next_step).text);
    else if (!state->next_step)
        buffer_printf(
            out,
            "rollover: waiting for the parent to have the DS of key %u, and not that of key %u\n",
            keys_tag(&state->keys, 1), keys_tag(&state->keys, 0));
    else
        buffer_printf(out, "rollover: the parent has changed; key %u is retired at %s\n",
                      keys_tag(&state->keys, 0), date_text(state->next_step).text);
}

static void write_key(const struct signing_state *state, size_t which, struct buffer *out)
{
    const uint8_t *dnskey = state->keys.items[which].key.dnskey;
    struct buffer digest = {0};
    uint8_t ds[DS_SIZE] = {0};
    out->failed |= !dnskey_to_ds(state->origin, dnskey, ds);
    encoding_encode(ENCODING_HEX, ds + 4, DS_SIZE - 4, &digest);
    buffer_printf(out, "%s IN DS %u 13 2 %s\n", name_text(state->origin).text,
                  keys_tag(&state->keys, which), buffer_text(&digest));
    buffer_printf(out,
                  "  Key tag:      %u%s\n  Algorithm:    13 (ECDSAP256SHA256)\n  Digest type:  2 "
                  "(SHA-256)\n  Digest:       %s\n"
                  "  Flags:        257 (KSK)\n  Protocol:     3\n  Public key:   ",
                  keys_tag(&state->keys, which),
                  state->keys.count < 2 ? ""
                  : which               ? " (the new key)"
                                        : " (the old key)",
                  buffer_text(&digest));
    encoding_encode(ENCODING_BASE64, dnskey + 4, DNSKEY_SIZE - 4, out);
    buffer_printf(out, "\n  In parent:    %s\n\n",
                  !state->chain                   ? "unknown"
                  : state->in_parent >> which & 1 ? "yes"
                                                  : "no");
    out->failed |= digest.failed;
    buffer_free(&digest);
}

void signing_write_ds(const struct signing_state *state, const char *unknown, struct buffer *out)
{
    struct signing_state shown = *state;
    shown.chain = unknown ? CHAIN_UNKNOWN : state->chain;
    for (size_t i = state->keys.count; i--;)
        write_key(&shown, i, out);
    buffer_printf(out, "%s%s", chain_text(&shown), unknown ? ": " : "");
    buffer_add_printable(out, text_of(unknown ? unknown : ""));
    buffer_add_u8(out, '\n');
    if (state->keys.count == 2)
        write_rollover(state, out);
}

/* A zone that was signed once matters only while the parent may have a DS. */
static bool is_shown(const struct signing_state *state)
{
    return state->is_wanted || state->chain != CHAIN_INSECURE;
}

void signing_write_status(const struct buffer *states, struct buffer *out)
{
    const char *heading = "\nsigning:\n";
    for (size_t i = 0; i < BUFFER_COUNT(states, struct signing_state); i++) {
        const struct signing_state *state = BUFFER_ITEMS(states, struct signing_state) + i;
        if (!is_shown(state))
            continue;
        buffer_printf(out, "%s  %s: ", heading, name_display(state->origin).text);
        heading = "";
        if (state->expires)
            buffer_printf(out, "key %u; the earliest signature expires at %s\n",
                          keys_tag(&state->keys, keys_active(&state->keys)),
                          date_text(state->expires).text);
        else
            buffer_add_text(out, state->is_wanted ? "NOT SIGNED\n" : "no longer signed\n");
        buffer_printf(out, "    %s\n", chain_text(state));
        if (state->keys.count == 2 && state->is_wanted) {
            buffer_add_text(out, "    ");
            write_rollover(state, out);
        }
        if (*state->failure) {
            buffer_add_text(out, "    FAILING: ");
            buffer_add_printable(out, text_of(state->failure));
            buffer_add_u8(out, '\n');
        }
    }
}

void signing_write_json(const struct buffer *states, struct json *json)
{
    json_open(json, "signing", '[');
    for (size_t i = 0; i < BUFFER_COUNT(states, struct signing_state); i++) {
        const struct signing_state *state = BUFFER_ITEMS(states, struct signing_state) + i;
        if (!is_shown(state))
            continue;
        json_open(json, NULL, '{');
        json_string(json, "zone", name_display(state->origin).text);
        json_open(json, "keys", '[');
        for (size_t j = 0; j < state->keys.count; j++)
            json_number(json, NULL, keys_tag(&state->keys, j));
        json_close(json, ']');
        json_number(json, "expires", state->expires);
        json_string(json, "chain", chain_names[state->chain]);
        json_string(json, "error",
                    *state->failure                ? state->failure
                    : state->chain == CHAIN_BROKEN ? chain_text(state)
                                                   : NULL);
        json_close(json, '}');
    }
    json_close(json, ']');
}
