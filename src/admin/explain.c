#include "admin/explain.h"

#include <stdlib.h>

#include "answer/answer.h"
#include "answer/reasons.h"
#include "dnssec/time_server.h"
#include "presentation/name_text.h"
#include "presentation/show.h"

struct explainer {
    struct admin_subjects subjects;
    struct list explanations;
};

struct explanation {
    struct list link;
    const struct admin_subjects *subjects;
    struct explain_request request;
    struct lookup *lookup;
    struct buffer reasons, steps;
    struct query_context context;
    struct device device; /* for a client with no address */
};

static void on_link(struct query_context *context, const struct link_origin *link)
{
    reasons_add(&CONTAINER_OF(context, struct explanation, context)->reasons, context, link);
}

static void on_step(void *context, unsigned depth, const char *line)
{
    buffer_printf(&((struct explanation *)context)->steps, "  %*s%s\n", (int)depth * 4, "", line);
}

static void finish(struct explanation *explanation, struct buffer *text)
{
    explanation->request.done(explanation->request.context, text);
    list_remove(&explanation->link);
    lookup_free(explanation->lookup);
    buffer_free(&explanation->reasons);
    buffer_free(&explanation->steps);
    free(explanation);
}

static void give_up(struct explanation *explanation, const char *why)
{
    struct buffer text = {0};
    buffer_printf(&text, "no explanation: %s\n", why);
    finish(explanation, &text);
}

static void add_transport(const struct explanation *explanation, struct buffer *text)
{
    enum { MOST_SEARCHED = 2000 };
    struct recent *recent = query_log_recent(explanation->subjects->query_log);
    struct recent_query query;
    uint64_t oldest;
    uint64_t next;
    struct address client = explanation->request.client;
    recent_range(recent, &oldest, &next);
    for (uint64_t number = next; number > oldest && next - number < MOST_SEARCHED &&
                                 recent_get(recent, --number, &query);) {
        client.port = query.client.port;
        if (!address_equal(&query.client, &client))
            continue;
        if (query.transport >= TRANSPORT_TLS)
            buffer_printf(text, "  this client's last query came over %s\n",
                          transport_names[query.transport]);
        return;
    }
}

static void report(struct explanation *explanation, const struct reply *reply)
{
    const struct question *question = &explanation->request.question;
    struct buffer text = {0};
    bool has_data = reply->count && reply->items[reply->count - 1].set.type != TYPE_SOA;
    for (size_t i = 0; i < reply->count; i++)
        has_data |=
            reply->items[i].section == SECTION_ANSWER && reply->items[i].set.type == question->type;
    buffer_printf(&text, "%s %s: %s%s\n", name_display(question->name).text,
                  rrtype_text(question->type).text, rcode_text(reply->rcode).text,
                  reply->rcode || has_data ? "" : ", with no data");
    for (const struct reply_item *item = reply->items; item < reply->items + reply->count; item++) {
        struct record record = {item->owner,    {0},      item->set.ttl,
                                item->set.type, CLASS_IN, SECTION_ANSWER};
        for (struct rrset rest = item->set;
             (item->section == SECTION_ANSWER || rest.type == TYPE_NS) &&
             rrset_next(&rest, &record.rdata);)
            show_record(&text, &record);
    }
    buffer_printf(&text, "\nWhy:\n%s", buffer_text(&explanation->reasons));
    if (reply->error_text && (explanation->context.source != SOURCE_BLOCKED ||
                              explanation->context.block.cause == BY_REBINDING))
        buffer_printf(&text, "  %s\n", reply->error_text);
    add_transport(explanation, &text);
    if (explanation->steps.size)
        buffer_printf(&text, "\nUpstream steps:\n%s", buffer_text(&explanation->steps));
    finish(explanation, &text);
}

static void try_to_explain(struct lookup *lookup, void *argument)
{
    struct explanation *explanation = argument;
    const struct admin_subjects *subjects = explanation->subjects;
    struct query_context *context = &explanation->context;
    struct query query = {.header.flags = FLAG_RD, .question = explanation->request.question};
    struct reply reply;
    reply_reset(&reply);
    environment_begin_query(subjects->environment, context, explanation->request.client);
    if (!context->client.size && devices_identify(context->devices, context->snapshot,
                                                  text_of(mac_text(explanation->request.mac).text),
                                                  &explanation->device, &(struct problem){0}))
        context_set_device(context, &explanation->device);
    context->lookup = lookup;
    context->on_link = on_link;
    explanation->reasons.size = 0;
    bool answered = answer_question(context, &query, &query.question, &reply);
    requests_prefetch(subjects->requests, context, query.question.type);
    if (answered) {
        report(explanation, &reply);
    } else if (lookup) {
        give_up(explanation, "the answer changed meanwhile; ask again");
    } else {
        explanation->lookup = lookup_start(
            subjects->upstream->resolver,
            &(struct lookup_request){.name = context->missing,
                                     .type = query.question.type,
                                     .done = try_to_explain,
                                     .context = explanation,
                                     .for_time_server = is_time_server(query.question.name),
                                     .observe = on_step},
            context->now);
        upstream_wake(subjects->upstream);
        if (!explanation->lookup)
            give_up(explanation, "out of memory");
    }
}

void explainer_start(struct explainer *explainer, const struct explain_request *request)
{
    struct explanation *explanation = calloc(1, sizeof *explanation);
    if (!explanation) {
        request->done(request->context, &(struct buffer){.failed = true});
        return;
    }
    explanation->subjects = &explainer->subjects;
    explanation->request = *request;
    list_append(&explainer->explanations, &explanation->link);
    try_to_explain(NULL, explanation);
}

void explainer_end_all(struct explainer *explainer)
{
    while (!list_is_empty(&explainer->explanations))
        give_up(CONTAINER_OF(list_pop(&explainer->explanations), struct explanation, link),
                "the server is stopping");
}

size_t explainer_pending(const struct explainer *explainer)
{
    size_t count = 0;
    for (const struct list *link = explainer->explanations.next; link != &explainer->explanations;
         link = link->next)
        count++;
    return count;
}

struct explainer *explainer_new(const struct admin_subjects *subjects)
{
    struct explainer *explainer = malloc(sizeof *explainer);
    if (explainer) {
        explainer->subjects = *subjects;
        list_init(&explainer->explanations);
    }
    return explainer;
}

void explainer_free(struct explainer *explainer)
{
    if (explainer)
        explainer_end_all(explainer);
    free(explainer);
}
