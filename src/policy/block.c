#include "policy/block.h"

/* The TTL is short, so that a pause or an exception takes effect almost at once. */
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
                return (struct block_match){BLOCK_ALLOWED, name, settings->shown[i], rule->line};
            if (rule && match.result == BLOCK_UNLISTED)
                match = (struct block_match){BLOCK_BLOCKED, name, settings->shown[i], rule->line};
        }
    }
    return match;
}

/* Firefox and Apple's devices ask for these to learn whether to bypass the network's DNS, and take
 * any address for a yes. */
static bool is_canary(const uint8_t *name)
{
    static const char *const canaries[] = {
        "\23use-application-dns\3net", "\4mask\6icloud\3com",         "\7mask-h2\6icloud\3com",
        "\10mask-api\6icloud\3com",    "\13mask-canary\6icloud\3com", "\3doh\3dns\5apple\3com"};
    for (size_t i = 0; i < COUNT_OF(canaries); i++)
        if (name_is_within(name, (const uint8_t *)canaries[i]))
            return true;
    return false;
}

void block_answer(const struct block_settings *settings, const uint8_t *asked,
                  const struct auth_question *question, struct reply *reply)
{
    static const uint8_t zeros[16];
    bool answers_zero = settings->answers_zero && !is_canary(asked) && !is_canary(question->name);
    reply->error = EDE_BLOCKED;
    reply->error_text = "the name is on a block list; 'hearth explain' shows which";
    if (answers_zero && (question->type == TYPE_A || question->type == TYPE_AAAA)) {
        reply_add(reply, SECTION_ANSWER, question->owner,
                  reply_make_rrset(reply, question->type, BLOCKED_TTL,
                                   (struct rdata){zeros, question->type == TYPE_A ? 4 : 16}));
        return;
    }
    reply_add(reply, SECTION_AUTHORITY, question->owner,
              reply_make_soa(reply, question->name, BLOCKED_TTL));
    reply->rcode = answers_zero ? RCODE_NOERROR : RCODE_NXDOMAIN;
}
