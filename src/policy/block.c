#include "policy/block.h"

/* So that a pause or an exception takes effect almost at once. */
enum { BLOCKED_TTL = 10 };

struct block_match block_find(const struct block_settings *settings, const struct listed *lists,
                              const uint8_t *name)
{
    struct block_match match = {BLOCK_UNLISTED, NULL, NULL, 0};
    for (size_t i = 0; i < settings->allow_count; i++)
        if (name_is_within(name, settings->allow[i]))
            return (struct block_match){BLOCK_ALLOWED, settings->allow[i], NULL, 0};
    for (; *name; name = name_parent(name)) {
        for (size_t i = 0; i < settings->list_count; i++) {
            const struct block_rule *rule =
                lists[i].list ? blocklist_find(lists[i].list, name) : NULL;
            if (rule && rule->is_exception)
                return (struct block_match){BLOCK_ALLOWED, name, settings->lists[i], rule->line};
            if (rule && match.verdict == BLOCK_UNLISTED)
                match = (struct block_match){BLOCK_BLOCKED, name, settings->lists[i], rule->line};
        }
    }
    return match;
}

void block_answer(const struct block_settings *settings, const struct auth_question *question,
                  struct reply *reply)
{
    static const uint8_t zeros[16];
    reply->error = EDE_BLOCKED;
    reply->error_text = "the name is on a block list; 'hearth explain' shows which";
    if (settings->answers_zero && (question->type == TYPE_A || question->type == TYPE_AAAA)) {
        reply_add(reply, SECTION_ANSWER, question->owner,
                  reply_make_rrset(reply, question->type, BLOCKED_TTL,
                                   (struct rdata){zeros, question->type == TYPE_A ? 4 : 16}));
        return;
    }
    reply_add(reply, SECTION_AUTHORITY, question->owner,
              reply_make_soa(reply, question->name, BLOCKED_TTL));
    reply->rcode = settings->answers_zero ? RCODE_NOERROR : RCODE_NXDOMAIN;
}
