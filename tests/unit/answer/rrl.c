#include "answer/rrl.h"

#include "../support/server.h"

/* What becomes of five queries at one instant: P for pass, S for slip, D for drop. */
static const struct {
    const char *config, *client;
    bool is_malformed;
    const char *actions;
} bursts[] = {
    {"rate-limit: 2", "8.8.8.8:4000", false, "PPSDS"},
    {"rate-limit: 2", "10.0.0.1:4000", false, "PPPPP"},
    {"rate-limit: 0", "8.8.8.8:4000", false, "PPPPP"},
    {"rate-limit: 0", "8.8.8.8:19", true, "DDDDD"},
};

TABLE_TEST(every_second_query_past_the_limit_slips, bursts)
{
    struct buffer wire = message_from(0, "z A", "", "");
    struct query_context context;
    struct address client;
    char actions[6] = "";
    start_server(row->config);
    ck_assert(address_parse(text_of(row->client), 0, &client));
    environment_begin_query(server.environment, &context, client);
    for (size_t i = 0; i < 5; i++) {
        struct query query;
        struct reply reply;
        query_parse(&query, wire.data, wire.size - row->is_malformed);
        enum rrl_action action = rrl_check(server.rrl, &context, &query, &reply);
        actions[i] = "PSD"[action];
        ck_assert(action != RRL_SLIP || (reply.flags == FLAG_TC && !reply.count));
    }
    assert_text(actions, row->actions);
    ck_assert_uint_eq(occurrences(logged(), "limiting UDP replies"), strchr(actions, 'S') != NULL);
}
