#include "policy/block.h"

/* The TTL is short, so that a pause or an exception takes effect almost at once. */
enum { BLOCKED_TTL = 10 };

struct search {
    const struct block_settings *settings;
    const struct listed *lists;
    size_t current;
    struct block_match best;
};

/* Among blocks, one of the whole name wins over one of a type. */
static unsigned rank(unsigned flags, bool is_for_type)
{
    return (flags & (RULE_IMPORTANT | RULE_EXCEPTION)) * 2 + !is_for_type;
}

static void consider(void *context, const struct block_hit *hit)
{
    struct search *search = context;
    if (search->best.result != BLOCK_UNLISTED &&
        rank(hit->flags, hit->is_for_type) <= rank(search->best.flags, search->best.is_for_type))
        return;
    for (size_t i = 0; i < search->settings->list_count; i++)
        if (search->lists[i].list && blocklist_disables(search->lists[i].list, hit->identity))
            return;
    search->best = (struct block_match){hit->flags & RULE_EXCEPTION ? BLOCK_ALLOWED : BLOCK_BLOCKED,
                                        hit->name,
                                        search->settings->lists[search->current].shown,
                                        hit->line,
                                        hit->flags,
                                        hit->is_for_type};
}

struct block_match block_find(const struct block_settings *settings, const struct listed *lists,
                              const struct block_query *query)
{
    struct search search = {.settings = settings, .lists = lists};
    for (size_t i = 0; i < settings->allow_count; i++)
        if (name_is_within(query->name, settings->allow[i]))
            return (struct block_match){.result = BLOCK_ALLOWED, .name = settings->allow[i]};
    for (; search.current < settings->list_count; search.current++)
        if (lists[search.current].list)
            blocklist_search(lists[search.current].list, query,
                             settings->lists[search.current].is_exact, consider, &search);
    return search.best;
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

void block_answer(const struct block_settings *settings, const struct block_match *match,
                  const uint8_t *asked, const struct auth_question *question, struct reply *reply)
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
    /* NXDOMAIN would tell a cache that the other types do not exist either. */
    reply->rcode = answers_zero || match->is_for_type ? RCODE_NOERROR : RCODE_NXDOMAIN;
}
