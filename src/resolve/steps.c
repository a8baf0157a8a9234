#include "resolve/steps.h"

#include <inttypes.h>

#include "presentation/name_text.h"
#include "presentation/rdata_text.h"

enum { VALUES_SHOWN = 4 };

void steps_report(const struct budget *budget, unsigned depth, const char *format, ...)
{
    struct buffer line = {0};
    va_list values;
    va_start(values, format);
    if (budget->observe) {
        buffer_vprintf(&line, format, values);
        budget->observe(budget->observer, depth, buffer_text(&line));
    }
    va_end(values);
    buffer_free(&line);
}

void steps_report_query(const struct exchange *exchange)
{
    static const char *const transports[] = {"", " over TCP", " over TLS", " over HTTPS"};
    const struct task *task = exchange->task;
    uint16_t type = task_asked_type(task);
    task_report(task, "Querying %s for %s%s%s%s%s",
                address_text(&exchange->candidate->address).text, name_display(task->asked).text,
                type == TYPE_A ? "" : " ", type == TYPE_A ? "" : rrtype_text(type).text,
                transports[exchange->transport], exchange->edns ? "" : " without EDNS");
}

static void add_values(struct buffer *out, struct rrset set)
{
    size_t shown = 0;
    for (struct rdata rdata; shown < VALUES_SHOWN && rrset_next(&set, &rdata);) {
        buffer_add_text(out, shown++ ? ", " : " ");
        rdata_print(out, set.type, rdata);
    }
    if (set.size)
        buffer_printf(out, " and %zu more", rrset_count(set));
}

void steps_report_reply(const struct exchange *exchange, const struct chain *links)
{
    static const char *const kinds[] = {[ENTRY_DATA] = "answer:",
                                        [ENTRY_ALIAS] = "alias to",
                                        [ENTRY_NODATA] = "no data of that type",
                                        [ENTRY_NXDOMAIN] = "no such name",
                                        [ENTRY_YXDOMAIN] = "the DNAME makes the name too long",
                                        [ENTRY_DELEGATION] = "referral to"};
    const struct task *task = exchange->task;
    if (!task->budget->observe)
        return;
    struct buffer text = {0};
    for (size_t i = 0; i < links->count; i++) {
        const struct cache_entry *entry = links->entries[i];
        buffer_printf(&text, "%s%s", i ? "; " : "", kinds[entry->kind]);
        if (entry->kind == ENTRY_DELEGATION)
            buffer_printf(&text, " %s, served by", name_display(entry_name(entry)).text);
        if (entry->kind <= ENTRY_ALIAS || entry->kind == ENTRY_DELEGATION)
            add_values(&text, entry_rrset(entry, entry->type));
    }
    task_report(task, "  %s (%" PRIu64 " ms)", buffer_text(&text),
                task->resolver->now - exchange->sent);
    buffer_free(&text);
}
