#include "stats/query_log.h"

#include <stdlib.h>

#include "presentation/mnemonic.h"
#include "presentation/name_text.h"
#include "stats/top_counter.h"

struct query_log {
    struct top_counter names, clients;
};

struct query_log *query_log_new(void)
{
    struct query_log *log = malloc(sizeof *log);
    if (log)
        *log = (struct query_log){{.lock = PTHREAD_MUTEX_INITIALIZER},
                                  {.lock = PTHREAD_MUTEX_INITIALIZER}};
    return log;
}

void query_log_free(struct query_log *log)
{
    if (log)
        query_log_clear(log);
    free(log);
}

void query_log_add(struct query_log *log, const struct query_context *context,
                   const struct query *query, const struct reply *reply)
{
    const struct question *question = &query->question;
    struct address_text client = address_host_text(&context->client);
    log_always("query: %s %s %s %s %s", client.text,
               query->has_questions ? name_text(question->name).text : "-",
               query->has_questions ? rrtype_text(question->type).text : "-",
               rcode_text(reply->rcode).text, answer_source_names[context->source]);
    top_counter_add(&log->clients, client.text);
    if (query->has_questions) {
        uint8_t name[NAME_SIZE];
        name_copy_lower(name, question->name);
        top_counter_add(&log->names, name_display(name).text);
    }
}

void query_log_write_top(struct query_log *log, struct json *json)
{
    top_counter_write(&log->names, json, "top_names");
    top_counter_write(&log->clients, json, "top_clients");
}

void query_log_clear(struct query_log *log)
{
    top_counter_clear(&log->names);
    top_counter_clear(&log->clients);
}
