#include "answer/context.h"

const char *const answer_source_names[] = {"none", "zone", "cache", "upstream", "stale", "blocked"};

/* A device with no address yet is taken to be on the local network. */
static void pick_view(struct query_context *context)
{
    const struct config *config = context->snapshot->config;
    size_t view = 0;
    size_t listed = context->device ? context->device->view : NO_VIEW;
    while (view < config->view_count && view != listed &&
           !(context->client.size
                 ? access_allows(&config->views[view].clients, context->links, &context->client)
                 : config->views[view].clients.any || config->views[view].clients.private))
        view++;
    context->seen = view < config->view_count ? &context->snapshot->views[view] : context->snapshot;
}

/* Strangers are never asked for, so that they cannot fill the table. */
static bool may_be_neighbour(const struct query_context *context)
{
    return !address_is_loopback(&context->client) &&
           (access_allows(&(struct access_list){.private = true}, context->links,
                          &context->client) ||
            access_allows(&context->snapshot->config->allow, context->links, &context->client));
}

bool context_set_client(struct query_context *context, struct address client)
{
    const struct config *config = context->snapshot->config;
    bool has_table =
        config->has_device_views && context->devices && context->devices->config == config;
    context->client = client;
    context->device = has_table ? devices_find(context->devices, &client) : NULL;
    pick_view(context);
    if (!config->has_device_views || !has_table || context->devices_are_behind)
        return !config->has_device_views;
    return (context->device && context->device->is_settled) || !may_be_neighbour(context);
}

void context_set_device(struct query_context *context, const struct device *device)
{
    context->client = device->address;
    context->device = device;
    pick_view(context);
}
