#include "policy/block.h"

/* The TTL is short, so that a pause or an exception takes effect almost at once. */
enum { BLOCKED_TTL = 10 };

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

struct search {
    const struct block_scope *scope;
    const struct block_rules *rules;
    struct block_match *best;
    /* Of the list in hand; `list` is NULL for `deny`. */
    const struct list_setting *list;
    const struct schedule *during;
};

/* Among blocks, one of the whole name wins over one of a type. */
static unsigned rank(const struct block_match *match)
{
    return (match->cause == BY_DENY ? 16U : 0) + (match->flags & RULE_IMPORTANT ? 8U : 0) +
           (match->is_of_view ? 4U : 0) + (match->flags & RULE_EXCEPTION ? 2U : 0) +
           !match->is_for_type;
}

static bool is_disabled_by(const struct block_scope *scope, const struct block_rules *rules,
                           uint64_t identity)
{
    for (size_t i = 0; rules && i < rules->use_count; i++) {
        const struct blocklist *list = scope->lists[rules->uses[i].list].list;
        if (list && blocklist_disables(list, identity))
            return true;
    }
    return false;
}

/* A block that is not in force yet counts only if nothing else does; the soonest is kept. */
static bool is_better(const struct block_match *match, const struct block_match *best)
{
    if (match->wait)
        return match->result == BLOCK_BLOCKED &&
               (best->result == BLOCK_UNLISTED || match->wait < best->wait);
    return best->result == BLOCK_UNLISTED || best->wait || rank(match) > rank(best);
}

static void consider(void *context, const struct block_hit *hit)
{
    const struct search *search = context;
    const struct block_scope *scope = search->scope;
    struct block_match match = {
        .result = hit->flags & RULE_EXCEPTION ? BLOCK_ALLOWED : BLOCK_BLOCKED,
        .cause = search->list ? BY_LIST : BY_DENY,
        .is_of_view = search->rules == scope->view,
        .name = hit->name,
        .list = search->list,
        .denial = search->list ? NULL : &search->rules->denials[hit->line - 1],
        .during = search->during->count ? search->during : NULL,
        .wait = schedule_wait(search->during, scope->second_of_week),
        .line = hit->line,
        .flags = hit->flags,
        .is_for_type = hit->is_for_type};
    if (is_better(&match, search->best) &&
        !(search->list && (is_disabled_by(scope, &scope->settings->main, hit->identity) ||
                           is_disabled_by(scope, scope->view, hit->identity))))
        *search->best = match;
}

static void search_rules(const struct block_scope *scope, const struct block_rules *rules,
                         const struct block_query *query, struct block_match *best)
{
    struct search search = {scope, rules, best, NULL, &rules->during};
    if (rules->deny)
        blocklist_search(rules->deny, query, false, consider, &search);
    for (const struct list_use *use = rules->uses; use && use < rules->uses + rules->use_count;
         use++) {
        search.list = &scope->settings->lists[use->list];
        search.during = use->during.count ? &use->during : &rules->during;
        if (scope->lists[use->list].list)
            blocklist_search(scope->lists[use->list].list, query, use->is_exact, consider, &search);
    }
}

static const uint8_t *find_allowed(const struct block_rules *rules, const uint8_t *name)
{
    for (size_t i = 0; rules && i < rules->allow_count; i++)
        if (name_is_within(name, rules->allow[i]))
            return rules->allow[i];
    return NULL;
}

void block_find(const struct block_scope *scope, const struct block_query *query,
                struct block_match *match)
{
    const struct block_rules *main = &scope->settings->main;
    const uint8_t *in_view = find_allowed(scope->view, query->name);
    const uint8_t *allowed = in_view ? in_view : find_allowed(main, query->name);
    match->result = BLOCK_UNLISTED;
    match->wait = 0;
    if (allowed) {
        *match = (struct block_match){
            .result = BLOCK_ALLOWED, .cause = BY_ALLOW, .is_of_view = in_view, .name = allowed};
    } else if ((main->bypass || (scope->view && scope->view->bypass)) && is_canary(query->name)) {
        *match = (struct block_match){
            .result = BLOCK_BLOCKED, .cause = BY_BYPASS, .is_of_view = !main->bypass};
    } else {
        if (scope->view)
            search_rules(scope, scope->view, query, match);
        search_rules(scope, main, query, match);
    }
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
