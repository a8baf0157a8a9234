#include "admin/http_updates.h"

#include <openssl/sha.h>
#include <stdlib.h>

#include "input/json_reader.h"
#include "os/clock.h"
#include "presentation/encoding.h"
#include "presentation/idn.h"
#include "replicate/updates.h"

enum { UPDATE_TTL = 60, MAX_NAMES = 20, MAX_ADDRESSES = 4 };

/* One request. Its names are updated one after the other. */
struct call {
    struct http_updates *updates;
    struct http_request *request;
    struct address client;
    uint8_t key[NAME_SIZE], zone[NAME_SIZE], name[NAME_SIZE];
    struct update_request update;
    struct message message;
    struct record records[3 + MAX_ADDRESSES];

    struct text names; /* those that are left */
    struct address addresses[MAX_ADDRESSES];
    size_t address_count;
    struct buffer reply;
    uint8_t text[256]; /* of a challenge, after its length */
};

bool http_updates_have_path(struct text path)
{
    return text_is_among(path, (const char *const[]){"/nic/update", "/present", "/cleanup", NULL});
}

static void log_refusal(const struct call *call, const char *why)
{
    if (log_is_due(&call->updates->next_warning, clock_milliseconds()))
        log_warning("an update over HTTP from %s is refused: %s",
                    address_host_text(&call->client).text, why);
}

/* A dyndns2 client goes by the word, so its reason is in the log and in a field. */
static void refuse(struct call *call, enum http_status status, const char *word, const char *why)
{
    log_refusal(call, why);
    buffer_printf(&call->reply, "%s\n", word ? word : why);
    if (word)
        http_add_reply_field(call->request, "hearth-reason", why);
    http_reply(call->request, status, HTTP_PLAIN_TEXT, &call->reply);
    free(call);
}

static bool read_name(struct call *call, struct text text)
{
    struct problem ignored;
    text = text_trim(text);
    call->message = (struct message){.records = call->records};
    return text.length && idn_parse_name(text, NAME_ROOT, call->name, &ignored) &&
           name_copy_lower(call->name, call->name) > 1;
}

static void add_record(struct call *call, enum section section, uint16_t class, uint16_t type,
                       struct rdata rdata)
{
    call->records[call->message.count++] = (struct record){
        call->name, rdata, class == CLASS_IN ? UPDATE_TTL : 0, type, class, section};
}

/* An update would skip a record beside an alias, and still succeed. */
static void submit(struct call *call, void (*done)(struct update_request *update))
{
    const struct catalog_entry *entry =
        catalog_closest(&publisher_current(call->updates->publisher)->catalog, call->name);
    add_record(call, SECTION_ANSWER, CLASS_NONE, TYPE_CNAME, (struct rdata){0});
    name_copy(call->zone, entry ? entry->origin : call->name);
    call->update = (struct update_request){
        .zone = call->zone, .key = call->key, .from_http = &call->message, .done = done};
    updates_submit(call->updates->publisher, &call->update);
}

static void on_address_set(struct update_request *update);

static void set_next_address(struct call *call)
{
    while (call->names.length && !read_name(call, text_take_until(&call->names, ','))) {
        buffer_add_text(&call->reply, "notfqdn\n");
        call->message.records = NULL;
    }
    if (!call->message.records) {
        http_reply(call->request, HTTP_OK, HTTP_PLAIN_TEXT, &call->reply);
        free(call);
        return;
    }
    bool is_cleared[2] = {false, false};
    for (const struct address *address = call->addresses;
         address < call->addresses + call->address_count; address++) {
        uint16_t type = address->size == 4 ? TYPE_A : TYPE_AAAA;
        if (!is_cleared[type == TYPE_A])
            add_record(call, SECTION_AUTHORITY, CLASS_ANY, type, (struct rdata){0});
        is_cleared[type == TYPE_A] = true;
        add_record(call, SECTION_AUTHORITY, CLASS_IN, type,
                   (struct rdata){address->bytes, address->size});
    }
    submit(call, on_address_set);
}

/* A client gives up for good at `nohost`, and tries again later at `911`. */
static void on_address_set(struct update_request *update)
{
    struct call *call = CONTAINER_OF(update, struct call, update);
    if (update->rcode) {
        log_refusal(call, update->why.what);
        buffer_add_text(&call->reply, update->rcode == RCODE_SERVFAIL ? "911"
                                      : *name_parent(call->name)      ? "nohost"
                                                                      : "notfqdn");
    } else {
        buffer_add_text(&call->reply, update->has_changed ? "good" : "nochg");
        for (size_t i = 0; i < call->address_count; i++)
            buffer_printf(&call->reply, "%c%s", i ? ',' : ' ',
                          address_host_text(&call->addresses[i]).text);
    }
    if (update->rcode && !call->request->reply_fields.size)
        http_add_reply_field(call->request, "hearth-reason", update->why.what);
    buffer_add_u8(&call->reply, '\n');
    call->message.records = NULL;
    set_next_address(call);
}

/* A router leaves out, or leaves empty, the address of a family that it lacks. */
static bool read_addresses(struct call *call, struct text list)
{
    while (list.length) {
        struct text text = text_trim(text_take_until(&list, ','));
        struct address *address = &call->addresses[call->address_count];
        if (text.length &&
            (call->address_count++ == MAX_ADDRESSES || !address_parse(text, 0, address) ||
             address->port || address_is_wildcard(address)))
            return false;
    }
    return true;
}

static void take_dyndns(struct call *call, bool knows_client)
{
    size_t commas = 0;
    call->names = text_trim(http_parameter(call->request, "hostname"));
    for (size_t i = 0; i < call->names.length; i++)
        commas += call->names.data[i] == ',';
    if (!call->names.length) {
        refuse(call, HTTP_OK, "notfqdn", "it has no hostname");
    } else if (commas >= MAX_NAMES) {
        refuse(call, HTTP_OK, "numhost", "it has over 20 names, which is the limit");
    } else if (!read_addresses(call, http_parameter(call->request, "myip")) ||
               !read_addresses(call, http_parameter(call->request, "myipv6"))) {
        refuse(call, HTTP_BAD_REQUEST, "badagent",
               "myip must be up to four addresses of hosts, between commas");
    } else if (!call->address_count && !knows_client) {
        refuse(call, HTTP_BAD_REQUEST, "badagent",
               "it has no myip, and the proxy does not name the client");
    } else {
        if (!call->address_count)
            call->addresses[call->address_count++] = call->client;
        set_next_address(call);
    }
}

static void on_challenge_set(struct update_request *update)
{
    struct call *call = CONTAINER_OF(update, struct call, update);
    if (update->rcode) {
        refuse(call, update->rcode == RCODE_SERVFAIL ? HTTP_UNAVAILABLE : HTTP_FORBIDDEN, NULL,
               update->why.what);
        return;
    }
    http_reply_text(call->request, HTTP_OK, "ok\n");
    free(call);
}

/* In its raw mode, lego leaves the name and the digest to us (RFC 8555, 8.4). */
static void read_raw_challenge(const struct json_t *body, struct buffer *name, struct buffer *value)
{
    struct text domain = json_text(json_member(body, "domain"));
    struct text authorization = json_text(json_member(body, "keyAuth"));
    uint8_t digest[SHA256_DIGEST_LENGTH];
    if (!domain.length || !authorization.length ||
        !SHA256((const uint8_t *)authorization.data, authorization.length, digest))
        return;
    buffer_printf(name, "_acme-challenge.%s",
                  domain.data + (text_starts_with(domain, "*.") ? 2 : 0));
    encoding_encode(ENCODING_BASE64, digest, sizeof digest, value);
    value->size -= value->size != 0;
    for (size_t i = 0; i < value->size; i++)
        value->data[i] = value->data[i] == '+' ? '-' : value->data[i] == '/' ? '_' : value->data[i];
}

static bool read_challenge(struct call *call, struct problem *problem)
{
    struct buffer *content = &call->request->body;
    struct json_t *body = json_read((struct text){buffer_text(content), content->size}, problem);
    struct text fqdn = json_text(json_member(body, "fqdn"));
    struct text given = json_text(json_member(body, "value"));
    struct buffer name = {0};
    struct buffer value = {0};
    buffer_add(&name, fqdn.data, fqdn.length);
    buffer_add(&value, given.data, given.length);
    if (!name.size && !value.size)
        read_raw_challenge(body, &name, &value);
    bool is_read =
        body &&
        ((value.size && value.size < sizeof call->text && !value.failed && !name.failed &&
          read_name(call, (struct text){buffer_text(&name), name.size})) ||
         problem_set(problem, "it needs a name as 'fqdn', and a 'value' of 1 to 255 bytes"));
    if (is_read) {
        *call->text = (uint8_t)value.size;
        memcpy(call->text + 1, value.data, value.size);
    }
    buffer_free(&name);
    buffer_free(&value);
    json_free(body);
    return is_read;
}

static void take_challenge(struct call *call)
{
    struct problem problem;
    if (!read_challenge(call, &problem)) {
        refuse(call, HTTP_BAD_REQUEST, NULL, problem.what);
        return;
    }
    add_record(call, SECTION_AUTHORITY,
               text_is(http_path(call->request), "/present") ? CLASS_IN : CLASS_NONE, TYPE_TXT,
               (struct rdata){call->text, (uint16_t)(*call->text + 1)});
    submit(call, on_challenge_set);
}

/* With no name, any that is a password. */
static const struct tsig_key *find_key(const struct config *config, const uint8_t *name)
{
    for (size_t i = 0; i < config->zone_count; i++)
        for (size_t j = 0; j < config->zones[i].update_count; j++)
            if (config->zones[i].updates[j].takes_http &&
                (!name || name_equal(config->zones[i].updates[j].key->name, name)))
                return config->zones[i].updates[j].key;
    return NULL;
}

/* Many clients first ask with no password, which is no guess. */
static enum password_result check_password(struct call *call, const struct config *config)
{
    struct text field = http_field(call->request, "authorization");
    struct buffer decoded = {0};
    struct problem ignored;
    if (!text_is(text_take_word(&field), "Basic"))
        return PASSWORD_WRONG;
    bool is_decoded = encoding_decode(ENCODING_BASE64, field, &decoded);
    struct text password = {buffer_text(&decoded),
                            is_decoded && !decoded.failed ? decoded.size : 0};
    const struct tsig_key *key =
        name_parse(text_take_until(&password, ':'), NAME_ROOT, call->key, &ignored)
            ? find_key(config, call->key)
            : NULL;
    enum password_result result = passwords_check(call->updates->passwords, &call->client, key,
                                                  password, clock_milliseconds());
    if (result == PASSWORD_WRONG)
        log_refusal(
            call, "its user is no key with 'http: true', or its password is not that key's secret");
    buffer_free(&decoded);
    return result;
}

/* False, and the request is answered, unless it has a key. A browser adds a password that it has
 * once been given, also to the requests of other sites. */
static bool admit(struct call *call, bool is_dyndns)
{
    struct http_request *request = call->request;
    const struct config *config = publisher_current(call->updates->publisher)->config;
    enum password_result result;
    if (!find_key(config, NULL)) {
        http_reply_text(request, HTTP_NOT_FOUND,
                        config->follow
                            ? "this server follows another; send updates to the primary\n"
                            : "no key under 'update' has 'http: true'\n");
    } else if (!http_is(request, "POST") && !(is_dyndns && http_is(request, "GET"))) {
        http_add_reply_field(request, "allow", is_dyndns ? "GET, POST" : "POST");
        http_reply_text(request, HTTP_BAD_METHOD,
                        is_dyndns ? "this takes GET\n" : "this takes POST\n");
    } else if (http_field(request, "origin").length ||
               text_ends_with(http_field(request, "sec-fetch-site"), "-site")) {
        http_reply_text(request, HTTP_FORBIDDEN, "this request comes from another site\n");
    } else if ((result = check_password(call, config)) == PASSWORD_TOO_SOON) {
        http_add_reply_field(request, "retry-after", "2");
        http_reply_text(request, HTTP_TOO_MANY,
                        is_dyndns ? "911\n" : "too many wrong passwords; wait a few seconds\n");
    } else if (result == PASSWORD_WRONG) {
        http_add_reply_field(request, "www-authenticate", "Basic realm=\"hearth\"");
        http_reply_text(request, HTTP_UNAUTHORIZED, "badauth\n");
    } else {
        return true;
    }
    return false;
}

void http_updates_serve(struct http_updates *updates, struct http_request *request,
                        struct address client, bool knows_client)
{
    bool is_dyndns = text_is(http_path(request), "/nic/update");
    struct call *call = malloc(sizeof *call);
    if (!call) {
        http_reply_text(request, HTTP_UNAVAILABLE, "911\n");
        return;
    }
    *call = (struct call){.updates = updates, .request = request, .client = client};
    if (!admit(call, is_dyndns))
        free(call);
    else if (is_dyndns)
        take_dyndns(call, knows_client);
    else
        take_challenge(call);
}
