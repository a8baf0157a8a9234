#include "stats/query_log.h"

#include <stdlib.h>

#include "presentation/mnemonic.h"
#include "presentation/name_text.h"
#include "stats/top_counter.h"

struct query_log {
    struct top_counter names, clients;
    struct recent recent;
};

struct query_log *query_log_new(void)
{
    struct query_log *log = malloc(sizeof *log);
    if (!log)
        return NULL;
    *log = (struct query_log){.names.lock = PTHREAD_MUTEX_INITIALIZER,
                              .clients.lock = PTHREAD_MUTEX_INITIALIZER};
    recent_init(&log->recent);
    return log;
}

void query_log_free(struct query_log *log)
{
    static const struct config nothing;
    if (log)
        query_log_configure(log, &nothing);
    free(log);
}

void query_log_configure(struct query_log *log, const struct config *config)
{
    if (!recent_resize(&log->recent, config->recent_queries))
        log_warning("out of memory for %u recent queries", config->recent_queries);
    if (config->log_queries)
        return;
    top_counter_clear(&log->names);
    top_counter_clear(&log->clients);
}

static void log_and_count(struct query_log *log, const struct query_context *context,
                          const struct query *query, const struct reply *reply,
                          enum transport transport)
{
    const struct question *question = &query->question;
    struct address_text client = address_host_text(&context->client);
    const uint8_t *device = devices_name_of(context->devices, context->snapshot, &context->client);
    log_always("query: %s %s %s %s %s%s%s%s%s", client.text,
               query->has_questions ? name_text(question->name).text : "-",
               query->has_questions ? rrtype_text(question->type).text : "-",
               rcode_text(reply->rcode).text, answer_source_names[context->source],
               device ? " " : "", device ? name_display(device).text : "",
               transport >= TRANSPORT_TLS ? " over " : "",
               transport >= TRANSPORT_TLS ? transport_names[transport] : "");
    top_counter_add(&log->clients, client.text);
    if (query->has_questions) {
        uint8_t name[NAME_SIZE];
        name_copy_lower(name, question->name);
        top_counter_add(&log->names, name_display(name).text);
    }
}

void query_log_add(struct query_log *log, const struct query_context *context,
                   const struct query *query, const struct reply *reply, enum transport transport,
                   uint64_t waited_ns)
{
    const struct config *config = context->snapshot->config;
    if (config->log_queries)
        log_and_count(log, context, query, reply, transport);
    if (config->recent_queries && query->has_questions)
        recent_add(&log->recent, context, &query->question, reply, transport, waited_ns);
}

void query_log_write_top(struct query_log *log, struct json *json)
{
    top_counter_write(&log->names, json, "top_names");
    top_counter_write(&log->clients, json, "top_clients");
}

struct recent *query_log_recent(struct query_log *log)
{
    return &log->recent;
}
