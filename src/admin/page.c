#include "admin/page.h"

#include <limits.h>
#include <unistd.h>

#include "admin/page_files.h"
#include "admin/page_private.h"
#include "admin/status.h"
#include "dns/reverse_name.h"
#include "presentation/idn.h"
#include "presentation/rdata_text.h"

enum { RECORDS_SHOWN = 2000, MAX_EXPLANATIONS = 32 };

static const char private_folder[] = "/page/private/";

static void reply_with(struct http_request *request, enum http_status status, const char *type,
                       const void *data, size_t size)
{
    struct buffer body = {0};
    buffer_add(&body, data, size);
    http_reply(request, status, type, &body);
}

/* Any web site can point a name of its own at this address, and would then read the page. */
static bool is_our_host(const struct snapshot *snapshot, struct text host)
{
    struct address address;
    uint8_t name[NAME_SIZE];
    struct problem ignored;
    char own[HOST_NAME_MAX + 1] = "";
    if (address_parse(host, 0, &address))
        return true;
    host = text_before(host, text_find(host, ':'));
    if (!name_parse(host, NAME_ROOT, name, &ignored))
        return false;
    name_copy_lower(name, name);
    gethostname(own, sizeof own - 1);
    return text_is(host, "localhost") || text_is(host, own) ||
           local_find(snapshot, name, TYPE_A, RECURSION_DENIED, &(struct local){0}) == LOCAL_ZONE;
}

static void send_status(const struct admin_subjects *subjects, struct http_request *request)
{
    struct buffer body = {0};
    struct json json = {.out = &body};
    json_open(&json, NULL, '{');
    status_write_json(subjects, &json);
    json_bool(&json, "has_private_part",
              environment_snapshot(subjects->environment)->config->http_key);
    stats_write_history(subjects->stats, &json);
    if (environment_snapshot(subjects->environment)->config->log_queries)
        query_log_write_top(subjects->query_log, &json);
    json_close(&json, '}');
    http_reply(request, HTTP_OK, HTTP_JSON, &body);
}

static void send_records(const struct snapshot *snapshot, struct http_request *request,
                         const uint8_t *origin)
{
    const struct catalog_entry *entry = catalog_find(&snapshot->catalog, origin);
    struct buffer body = {0};
    struct buffer data = {0};
    struct json json = {.out = &body};
    size_t count = 0;
    json_open(&json, NULL, '[');
    for (const struct zone_node *node = NULL; entry && entry->zone && count < RECORDS_SHOWN &&
                                              (node = zone_next_node(entry->zone, node));) {
        for (struct set_walk walk = node_sets(node); set_walk_next(&walk);) {
            for (struct rdata rdata; count < RECORDS_SHOWN && rrset_next(&walk.set, &rdata);
                 count++, data.size = 0) {
                rdata_print(&data, walk.set.type, rdata);
                json_open(&json, NULL, '[');
                json_string(&json, NULL, name_display(node->name).text);
                json_string(&json, NULL, duration_text(walk.set.ttl).text);
                json_string(&json, NULL, rrtype_text(walk.set.type).text);
                json_string(&json, NULL, buffer_text(&data));
                json_close(&json, ']');
            }
        }
    }
    json_close(&json, ']');
    buffer_free(&data);
    http_reply(request, HTTP_OK, HTTP_JSON, &body);
}

static void on_explained(void *request, struct buffer *text)
{
    http_reply(request, HTTP_OK, HTTP_PLAIN_TEXT, text);
}

static bool read_question(struct http_request *request, struct question *question,
                          struct problem *problem)
{
    struct text type = http_parameter(request, "type");
    struct text text = text_trim(http_parameter(request, "name"));
    struct address address;
    *question = (struct question){.type = TYPE_A, .class = CLASS_IN};
    if (address_parse(text, 0, &address)) {
        question->type = TYPE_PTR;
        reverse_name_of(&address, question->name);
        return true;
    }
    return (!type.length || rrtype_parse(type, &question->type) ||
            problem_set(problem, "unknown record type")) &&
           idn_parse_name(text, NAME_ROOT, question->name, problem) &&
           name_copy_lower(question->name, question->name);
}

static void take_question(const struct page *page, struct http_request *request,
                          struct address client, bool wants_records)
{
    struct explain_request explain = {.client = client, .done = on_explained, .context = request};
    struct query_context context;
    struct problem problem;
    environment_begin_query(page->subjects.environment, &context, client);
    if (!read_question(request, &explain.question, &problem))
        http_reply_text(request, HTTP_BAD_REQUEST, problem.what);
    else if (wants_records)
        send_records(context.seen, request, explain.question.name);
    else if (explainer_pending(page->explainer) >= MAX_EXPLANATIONS)
        http_reply_text(request, HTTP_UNAVAILABLE, "too many explanations are under way");
    else
        explainer_start(page->explainer, &explain);
}

static void serve_private(const struct page *page, struct http_request *request, const char *action)
{
    struct address client;
    if (!page_private_admit(page, request))
        return;
    if (strcmp(action, "explain") != 0)
        page_private_serve(page, request, action);
    else if (address_parse(http_parameter(request, "client"), 0, &client))
        take_question(page, request, client, false);
    else
        http_reply_text(request, HTTP_BAD_REQUEST, "the client is no address");
}

bool page_is_private(const char *path)
{
    return !strncmp(path, private_folder, strlen(private_folder));
}

void page_serve(const struct page *page, struct http_request *request, const char *path)
{
    const struct snapshot *snapshot = environment_snapshot(page->subjects.environment);
    const struct page_file *file = page_file_at(path);
    struct address client = page->client;
    http_add_reply_field(
        request, "content-security-policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src "
        "data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'");
    if (!access_allows(&snapshot->config->allow, environment_links(page->subjects.environment),
                       &client))
        http_reply_text(request, HTTP_FORBIDDEN,
                        address_is_wildcard(&client)
                            ? "this address is in 'proxies', but the request names no client in "
                              "X-Forwarded-For\n"
                            : "this client is not in resolver.allow\n");
    else if (!is_our_host(snapshot, http_field(request, "Host")))
        http_reply_text(request, HTTP_FORBIDDEN,
                        "open this page by its address, or by a name in one of your zones\n");
    else if (file)
        reply_with(request, HTTP_OK, file->type, file->data, file->size);
    else if (!strcmp(path, "/page/status"))
        send_status(&page->subjects, request);
    else if (page_is_private(path))
        serve_private(page, request, path + strlen(private_folder));
    else if (!strcmp(path, "/page/records") || !strcmp(path, "/page/explain"))
        take_question(page, request, client, !strcmp(path, "/page/records"));
    else
        http_reply_text(request, HTTP_NOT_FOUND, "there is /, /metrics and /healthz\n");
}
