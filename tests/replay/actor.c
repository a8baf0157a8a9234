#include "actor.h"

#include "auth/answer.h"
#include "base/limits.h"
#include "dns/writer.h"

const char *const behaviour_names[] = {"silent",
                                       "unreachable",
                                       "no-route",
                                       "refuses",
                                       "fails",
                                       "drops-edns",
                                       "rejects-edns",
                                       "truncates",
                                       "no-tcp",
                                       "denies-empty-names",
                                       "no-aa",
                                       "no-soa",
                                       "recursive",
                                       "strays",
                                       "loops",
                                       "garbles",
                                       "truncates-tcp",
                                       "gives-cookies",
                                       "demands-cookies",
                                       "mixes-up-cookies",
                                       "drops-cookies",
                                       "rejects-cookies",
                                       "chokes-on-cookies",
                                       "is-imitated",
                                       "refuses-cookies",
                                       NULL};

void actor_begin_zone(struct actor *actor, const uint8_t *origin)
{
    actor_end_zone(actor);
    builder_init(&actor->builder, origin);
    actor->building = true;
}

struct zone *actor_finish_zone(struct actor *actor)
{
    static const uint8_t soa[22] = {[5] = 1, [21] = 60};

    if (!builder_find(&actor->builder, 0, TYPE_SOA))
        builder_add(&actor->builder, 0, TYPE_SOA, 3600, (struct rdata){soa, sizeof soa},
                    (struct place){0});
    struct zone *zone = builder_finish(&actor->builder);
    builder_free(&actor->builder);
    actor->building = false;
    return zone;
}

void actor_end_zone(struct actor *actor)
{
    if (!actor->building)
        return;
    struct zone *zone = actor_finish_zone(actor);
    catalog_add(&actor->catalog, zone_origin(zone), zone);
    zone_release(zone);
}

void actor_clear(struct actor *actor)
{
    actor_end_zone(actor);
    catalog_free(&actor->catalog);
    buffer_free(&actor->replies);
    buffer_free(&actor->records);
    *actor = (struct actor){.address = actor->address, .delay_ms = 10};
}

static const struct canned_reply *find_canned(const struct actor *actor, const uint8_t *name)
{
    for (size_t i = 0; i < BUFFER_COUNT(&actor->replies, struct canned_reply); i++) {
        const struct canned_reply *canned = BUFFER_ITEMS(&actor->replies, struct canned_reply) + i;
        if (name_is_wildcard(canned->name) ? name_is_below(name, name_parent(canned->name))
                                           : name_equal(name, canned->name))
            return canned;
    }
    return NULL;
}

static size_t write_canned(const struct actor *actor, const struct canned_reply *canned,
                           const struct query *query, uint8_t *out)
{
    struct writer writer;
    writer_start(&writer, out, MESSAGE_MAX_SIZE);
    writer_add_question(&writer, query->question.name, query->question.type, CLASS_IN);
    for (size_t i = 0; i < canned->count; i++) {
        const struct canned_record *record =
            BUFFER_ITEMS(&actor->records, struct canned_record) + canned->first + i;
        writer_add_rrset(&writer, record->section, record->owner,
                         (struct rrset){record->packed, record->ttl,
                                        (uint16_t)(load_u16(record->packed) + 2), record->type});
    }
    return canned->silent ? 0
                          : writer_finish(&writer, query->header.id,
                                          (uint16_t)(FLAG_QR | canned->flags | canned->rcode));
}

static void answer_from_zones(const struct actor *actor, const struct query *query,
                              struct reply *reply)
{
    const struct question *question = &query->question;
    const uint8_t *name = question->name;
    for (int links = 0; name && links < 20; links++) {
        struct auth_match found;
        auth_find(&actor->catalog, name, question->type, &found);
        if (!found.entry) {
            if (!links)
                reply->rcode = RCODE_REFUSED;
            return;
        }
        if (!links && found.match.kind != MATCH_CUT && !(actor->behaviour & (NO_AA | RECURSIVE)))
            reply->flags |= FLAG_AA;
        name = auth_answer(
            &actor->catalog, &found,
            &(struct auth_question){name, name, question->type, query->edns.dnssec_ok}, reply);
        if (actor->behaviour & DENIES_EMPTY_NAMES && found.match.kind == MATCH_EXACT &&
            !found.match.node->set_count)
            reply->rcode = RCODE_NXDOMAIN;
    }
    if (actor->behaviour & NO_SOA && reply->count &&
        reply->items[reply->count - 1].set.type == TYPE_SOA)
        reply->count--;
}

/* True if the query has a cookie. Sets the one for the reply, and the rcode if it is turned down.
 */
static bool answer_cookie(unsigned behaviour, bool stream, struct query *query, struct reply *reply)
{
    struct rdata sent;
    if (!edns_find_option(&query->edns, EDNS_OPTION_COOKIE, &sent))
        return false;
    query->has_cookie = behaviour & (GIVES_COOKIES | DEMANDS_COOKIES | MIXES_UP_COOKIES);
    memset(query->cookie, 's', COOKIE_SIZE);
    if (!(behaviour & MIXES_UP_COOKIES))
        memcpy(query->cookie, sent.data, CLIENT_COOKIE_SIZE);
    if (behaviour & DEMANDS_COOKIES && !stream &&
        (sent.size != COOKIE_SIZE || memcmp(sent.data, query->cookie, COOKIE_SIZE) != 0))
        reply->rcode = RCODE_BADCOOKIE;
    if (behaviour & (REJECTS_COOKIES | CHOKES_ON_COOKIES))
        reply->rcode = RCODE_FORMERR;
    if (behaviour & REFUSES_COOKIES)
        reply->rcode = RCODE_REFUSED;
    query->edns.present = !(behaviour & CHOKES_ON_COOKIES);
    return true;
}

size_t actor_reply(struct actor *actor, const uint8_t *wire, size_t size, bool stream,
                   uint8_t out[MESSAGE_MAX_SIZE])
{
    static struct reply reply;
    struct query query;
    unsigned behaviour = actor->behaviour;
    actor_end_zone(actor);
    if (!query_parse(&query, wire, size) || behaviour & (SILENT | LOOPS) ||
        (behaviour & DROPS_EDNS && query.edns.present))
        return 0;
    if (actor->losses && !stream) {
        actor->losses--;
        return 0;
    }
    const struct canned_reply *canned = find_canned(actor, query.question.name);
    if (canned)
        return write_canned(actor, canned, &query, out);
    reply_reset(&reply);
    if (answer_cookie(behaviour, stream, &query, &reply) && behaviour & DROPS_COOKIES)
        return 0;
    if (reply.rcode) {
        reply.flags = 0;
    } else if (behaviour & REJECTS_EDNS && query.edns.present) {
        query.edns.present = query.has_questions = false;
        reply.rcode = RCODE_FORMERR;
    } else if (behaviour & (REFUSES | FAILS) ||
               (behaviour & RECURSIVE && !(query.header.flags & FLAG_RD))) {
        reply.rcode = behaviour & FAILS ? RCODE_SERVFAIL : RCODE_REFUSED;
    } else if (behaviour & TRUNCATES && !stream) {
        reply.flags = FLAG_TC;
    } else {
        reply.flags = behaviour & RECURSIVE ? FLAG_RA : 0;
        answer_from_zones(actor, &query, &reply);
        reply.flags |= behaviour & TRUNCATES_TCP ? FLAG_TC : 0;
    }

    return reply_write(&reply, &query, wire, size, out,
                       stream ? MESSAGE_MAX_SIZE : LIMIT_EDNS_BYTES) -
           (behaviour & GARBLES ? 13 : 0);
}
