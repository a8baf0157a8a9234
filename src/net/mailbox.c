#include "net/mailbox.h"

#include <fcntl.h>
#include <unistd.h>

static void deliver_all(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    struct mailbox *mailbox = context;
    char bell[16];
    struct list taken;
    list_init(&taken);
    ssize_t ignored = read(fd, bell, sizeof bell);
    (void)ignored;
    pthread_mutex_lock(&mailbox->lock);
    for (; mailbox->count; mailbox->count--)
        list_append(&taken, list_pop(&mailbox->items));
    pthread_mutex_unlock(&mailbox->lock);
    while (!list_is_empty(&taken))
        mailbox->deliver(mailbox->context, list_pop(&taken));
}

bool mailbox_open(struct mailbox *mailbox, struct event_base *base)
{
    if (pipe2(mailbox->pipe, O_NONBLOCK | O_CLOEXEC))
        return false;
    pthread_mutex_init(&mailbox->lock, NULL);
    list_init(&mailbox->items);
    mailbox->event = event_new(base, mailbox->pipe[0], EV_READ | EV_PERSIST, deliver_all, mailbox);
    return mailbox->event && event_add(mailbox->event, NULL) == 0;
}

bool mailbox_post(struct mailbox *mailbox, struct list *item)
{
    pthread_mutex_lock(&mailbox->lock);
    size_t waiting = mailbox->count;
    if (waiting < mailbox->capacity) {
        list_append(&mailbox->items, item);
        mailbox->count++;
    }
    pthread_mutex_unlock(&mailbox->lock);
    /* If the pipe is full, the loop is already due to look. */
    ssize_t ignored = waiting ? 0 : write(mailbox->pipe[1], "", 1);
    (void)ignored;
    return waiting < mailbox->capacity;
}

void mailbox_close(struct mailbox *mailbox)
{
    if (!mailbox->event)
        return;
    deliver_all(mailbox->pipe[0], EV_READ, mailbox);
    event_free(mailbox->event);
    close(mailbox->pipe[0]);
    close(mailbox->pipe[1]);
    pthread_mutex_destroy(&mailbox->lock);
    mailbox->event = NULL;
}
