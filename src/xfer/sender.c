#include "xfer/sender.h"

#include "dns/writer.h"
#include "state/frames.h"

/* Compression pointers reach no further than this size. A larger record gets a message of its own.
 */
enum { USUAL_MESSAGE_BYTES = 16384 };

static bool next_in_zone(struct sender *sender)
{
    do {
        while (!set_walk_next(&sender->sets)) {
            if (!(sender->node = zone_next_node(sender->zone, sender->node)))
                return false;
            sender->sets = node_sets(sender->node);
        }
    } while (sender->sets.set.type == TYPE_SOA);
    sender->owner = sender->node->name;
    sender->rest = sender->sets.set;
    return true;
}

static bool next_change(struct sender *sender)
{
    if (sender->refill && sender->changes_sent == sender->changes.size) {
        sender->changes.size = sender->changes_sent = 0;
        sender->refill(sender->context, &sender->changes);
    }
    struct cursor cursor = {sender->changes.data, sender->changes.size, sender->changes_sent, NULL};
    bool found =
        cursor_left(&cursor) && frames_read_set(&cursor, NAME_ROOT, &sender->owner, &sender->rest);
    sender->changes_sent = cursor.at;
    return found;
}

/* False when nothing is left. */
static bool take_next_set(struct sender *sender)
{
    if (sender->stage == STAGE_BODY &&
        (sender->kind == TRANSFER_WHOLE ? next_in_zone(sender) : next_change(sender)))
        return true;
    if (sender->stage >= STAGE_CLOSING) {
        sender->stage = STAGE_DONE;
        return false;
    }
    sender->stage = sender->stage == STAGE_OPENING && sender->kind != TRANSFER_SOA_ONLY
                        ? STAGE_BODY
                        : STAGE_CLOSING;
    sender->owner = zone_origin(sender->zone);
    sender->rest = sender->zone->soa;
    return true;
}

size_t sender_next(struct sender *sender, uint8_t out[MESSAGE_MAX_SIZE], uint64_t now)
{
    const struct query *query = &sender->query;
    size_t most = MESSAGE_MAX_SIZE - tsig_room(&sender->tsig);
    struct writer writer;
    unsigned rcode = RCODE_NOERROR;
    bool is_first = sender->stage == STAGE_OPENING;
    writer_start(&writer, out, most);
    writer.keeps_case = true; /* RFC 5936, 3.4 */
    if (is_first)
        writer_add_question(&writer, query->question.name, query->question.type,
                            query->question.class);
    while (writer.size < USUAL_MESSAGE_BYTES && (sender->rest.size || take_next_set(sender))) {
        struct rrset rest = sender->rest;
        struct rdata rdata;
        if (!rrset_next(&rest, &rdata))
            break;
        if (!writer_add_rrset(&writer, SECTION_ANSWER, sender->owner, rrset_of_one(rest, rdata))) {
            if (writer.counts[SECTION_ANSWER])
                break;
            rcode = RCODE_SERVFAIL;
            sender->stage = STAGE_DONE;
            rest.size = 0;
        }
        sender->rest = rest;
    }
    if (!writer.counts[SECTION_ANSWER] && !rcode)
        return 0;
    if (is_first && query->edns.present)
        writer_add_edns(&writer, rcode, false);
    return tsig_sign(
        &sender->tsig, out,
        writer_finish(&writer, query->header.id, (uint16_t)(FLAG_QR | FLAG_AA | rcode)), now);
}

void sender_free(struct sender *sender)
{
    zone_release(sender->zone);
    buffer_free(&sender->changes);
    tsig_free(&sender->tsig);
}
