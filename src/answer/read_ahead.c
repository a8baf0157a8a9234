#include "answer/read_ahead.h"

void read_ahead(const struct query_context *context, const struct cursor *messages, size_t count)
{
    const struct snapshot *snapshot = context->snapshot;
    uint32_t hashes[READ_AHEAD_QUERIES];
    size_t outside = 0;
    for (size_t i = 0; i < count && i < READ_AHEAD_QUERIES; i++) {
        uint8_t name[NAME_SIZE];
        struct cursor cursor = messages[i];
        const uint8_t *asked =
            cursor_take(&cursor, HEADER_SIZE) ? cursor_plain_name(&cursor) : NULL;
        if (!asked || !name_copy_lower(name, asked) || catalog_closest(&snapshot->catalog, name))
            continue;
        hashes[outside++] = cache_prefetch_chain(context->cache, name);
        for (size_t j = 0; j < snapshot->config->block.list_count; j++)
            if (snapshot->lists[j].list)
                blocklist_prefetch(snapshot->lists[j].list, name);
    }
    cache_prefetch_entries(context->cache, hashes, outside);
}
