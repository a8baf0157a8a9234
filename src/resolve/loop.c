#include "resolve/loop.h"

#include <inttypes.h>
#include <stdio.h>

#include "os/log.h"
#include "presentation/name_text.h"
#include "resolve/exchange.h"
#include "resolve/task.h"

enum { LABEL_BYTES = 22 };

static void write_label(uint8_t label[LABEL_BYTES + 1], uint64_t number)
{
    label[0] = LABEL_BYTES - 1;
    snprintf((char *)label + 1, LABEL_BYTES, "loop-%016" PRIx64, number);
}

void loop_probe_if_suspect(struct task *task)
{
    struct resolver *resolver = task->resolver;
    if (!task->joined || !list_is_empty(&task->probe_link) || !task->budget->queries)
        return;
    /* The latest query is the one that has just come back. */
    for (struct list *link = task->exchanges.previous; link != &task->exchanges;
         link = link->previous) {
        const struct exchange *exchange = CONTAINER_OF(link, struct exchange, link);
        if (!exchange->recursion || exchange->candidate->unusable ||
            (exchange->timeout_at &&
             !health_of(&resolver->health, &exchange->candidate->address, resolver->now)->loops))
            continue;
        uint8_t label[LABEL_BYTES + 1];
        uint8_t name[NAME_SIZE];
        task->probe_label = random_next(&resolver->random);
        write_label(label, task->probe_label);
        /* Below the name itself, so that it takes the same route. */
        for (const uint8_t *suffix = task->name; !name_join(name, label, LABEL_BYTES, suffix);)
            suffix = name_parent(suffix);
        struct exchange plan = {.candidate = exchange->candidate,
                                .transport = exchange->transport,
                                .recursion = true,
                                .is_probe = true};
        if (exchange_send(task, plan, name, task->type))
            list_append(&resolver->probes, &task->probe_link);
        return;
    }
}

static void leave_forwarder(struct task *task, struct candidate *forwarder)
{
    struct resolver *resolver = task->resolver;
    struct address_text address = address_text(&forwarder->address);
    health_of(&resolver->health, &forwarder->address, resolver->now)->loops = true;
    forwarder->unusable = true;
    task_set_error(task, EDE_OTHER, "forwarding loop: %s sends the query back to this server",
                   address.text);
    if (log_is_due(&resolver->next_loop_warning, resolver->now)) {
        log_warning("forwarding loop: %s sends our query for %s back to us; point hearth at "
                    "another server, or stop that one from forwarding here",
                    address.text, name_display(task->name).text);
    }
    list_remove(&task->probe_link);
    task->next_query_at = 0;
    task_wake(task);
}

bool loop_recognise_probe(struct resolver *resolver, const uint8_t *name)
{
    for (struct list *link = resolver->probes.next;
         name[0] == LABEL_BYTES - 1 && link != &resolver->probes; link = link->next) {
        struct task *task = CONTAINER_OF(link, struct task, probe_link);
        uint8_t label[LABEL_BYTES + 1];
        write_label(label, task->probe_label);
        if (memcmp(label, name, LABEL_BYTES) != 0)
            continue;
        for (struct list *sent = task->exchanges.previous; sent != &task->exchanges;
             sent = sent->previous) {
            struct exchange *exchange = CONTAINER_OF(sent, struct exchange, link);
            if (exchange->is_probe) {
                leave_forwarder(task, exchange->candidate);
                break;
            }
        }
        return true;
    }
    return false;
}
