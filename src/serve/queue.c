#include "serve/queue.h"

#include <stdlib.h>

struct queue_client {
    struct list link, places; /* oldest first */
    struct address address;   /* with no port */
    size_t count;
};

static struct queue_client *client_at(struct list *link)
{
    return CONTAINER_OF(link, struct queue_client, link);
}

bool queue_join(struct queue *queue, struct queue_entry *place, struct address address)
{
    address.port = 0;
    struct list *link = queue->clients.next;
    while (link != &queue->clients && !address_equal(&client_at(link)->address, &address))
        link = link->next;
    struct queue_client *client =
        link != &queue->clients ? client_at(link) : calloc(1, sizeof *client);
    if (!client)
        return false;
    if (!client->count++) {
        client->address = address;
        list_init(&client->places);
        list_append(&queue->clients, &client->link);
    }
    list_append(&client->places, &place->link);
    place->client = client;
    queue->count++;
    return true;
}

void queue_leave(struct queue *queue, struct queue_entry *place)
{
    struct queue_client *client = place->client;
    if (!client)
        return;
    list_remove(&place->link);
    queue->count--;
    if (!--client->count) {
        list_remove(&client->link);
        free(client);
    }
}

struct queue_entry *queue_next_to_drop(const struct queue *queue)
{
    struct queue_client *heaviest = client_at(queue->clients.next);
    for (struct list *link = queue->clients.next; link != &queue->clients; link = link->next)
        if (client_at(link)->count > heaviest->count)
            heaviest = client_at(link);
    return CONTAINER_OF(heaviest->places.next, struct queue_entry, link);
}
