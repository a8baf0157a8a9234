#include "server/query_log.h"

#include "presentation/mnemonic.h"
#include "presentation/name_text.h"

void query_log_add(struct leaders *top, const struct occasion *occasion, const struct query *query,
                   const struct reply *reply)
{
    const struct question *question = &query->question;
    struct address_text client = address_host_text(&occasion->client);
    log_always("query: %s %s %s %s %s", client.text,
               query->has_questions ? name_text(question->name).text : "-",
               query->has_questions ? rrtype_text(question->type).text : "-",
               rcode_text(reply->rcode).text, answer_source_names[occasion->source]);
    tally_add(&top->clients, client.text);
    if (query->has_questions) {
        uint8_t name[NAME_SIZE];
        name_copy_lower(name, question->name);
        tally_add(&top->names, name_display(name).text);
    }
}
