#include "follow/catalog_zone.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/hash.h"
#include "dns/protocol.h"
#include "presentation/name_text.h"
#include "zone/catalog.h"

enum { RETRY_SECONDS = 10, EXPIRE_SECONDS = 28 * 86400, TTL = 60, ID_DIGITS = 16 };

static const char version_label[] = "\7version";
static const char zones_label[] = "\5zones";
static const char parts_labels[] = "\6hearth\3ext";

static uint64_t stable_hash(const uint8_t *data, size_t size)
{
    return hash_keyed(&(struct hash_key){{0, 0}}, data, size);
}

static void add_below(struct zone_builder *builder, const char *labels, uint16_t type,
                      const void *data, size_t size)
{
    uint8_t name[NAME_SIZE];
    name_join(name, (const uint8_t *)labels, strlen(labels), builder->origin);
    builder_add(builder, builder_owner(builder, name), type, TTL,
                (struct rdata){data, (uint16_t)size}, (struct place){0});
}

void catalog_zone_add_apex(struct zone_builder *builder, const uint8_t *server, uint32_t serial)
{
    uint8_t soa[2 * NAME_SIZE + SOA_SERIAL_FROM_END];
    const uint32_t numbers[] = {serial, GENERATED_REFRESH_SECONDS, RETRY_SECONDS, EXPIRE_SECONDS,
                                TTL};
    size_t size = name_copy(soa, server);
    size += name_copy(soa + size, (const uint8_t *)"\7invalid");
    for (size_t i = 0; i < COUNT_OF(numbers); i++, size += 4)
        store_u32(soa + size, numbers[i]);
    add_below(builder, "", TYPE_SOA, soa, size);
    add_below(builder, "", TYPE_NS, server, name_length(server));
}

void catalog_zone_begin(struct zone_builder *builder, const uint8_t *origin, bool has_parts)
{
    builder_init(builder, origin);
    catalog_zone_add_apex(builder, (const uint8_t *)"\7invalid", 0);
    add_below(builder, version_label, TYPE_TXT, (const char[]){1, '2'}, 2);
    if (has_parts)
        add_below(builder, parts_labels, TYPE_TXT, (const char[]){1, '1'}, 2);
}

void catalog_zone_add_member(struct zone_builder *builder, const uint8_t *member)
{
    char labels[32];
    snprintf(labels, sizeof labels, "%c%016" PRIx64 "%s", ID_DIGITS,
             stable_hash(member, name_length(member)), zones_label);
    add_below(builder, labels, TYPE_PTR, member, name_length(member));
}

static struct rrset texts_at(const struct zone *zone, const char *labels)
{
    uint8_t name[NAME_SIZE];
    const struct zone_node *node =
        name_join(name, (const uint8_t *)labels, strlen(labels), zone_origin(zone))
            ? zone_find(zone, name)
            : NULL;
    return node ? node_rrset(node, TYPE_TXT) : (struct rrset){0};
}

static bool has_version(struct rrset texts, uint8_t digit)
{
    for (struct rdata rdata; rrset_next(&texts, &rdata);)
        if (rdata.size == 2 && rdata.data[1] == digit)
            return true;
    return false;
}

bool catalog_zone_has_parts(const struct zone *zone)
{
    return has_version(texts_at(zone, parts_labels), '1');
}

static bool read_member(const struct zone_node *node, struct catalog *seen, struct buffer *members,
                        struct problem *problem)
{
    struct rrset set = node_rrset(node, TYPE_PTR);
    uint8_t origin[NAME_SIZE];
    if (!set.size)
        return true;
    if (rrset_count(set) > 1)
        return problem_set(problem, "%.250s has more than one PTR record",
                           name_display(node->name).text);
    name_copy_lower(origin, rrset_first(set).data);
    if (catalog_find(seen, origin))
        return problem_set(problem, "it lists %.250s twice", name_display(origin).text);
    buffer_add(members,
               &(struct member){rrset_first(set).data, stable_hash(node->name, node->name[0] + 1U)},
               sizeof(struct member));
    return (catalog_add(seen, origin, NULL) && !members->failed) ||
           problem_set(problem, "out of memory");
}

bool catalog_zone_read(const struct zone *zone, struct buffer *members, struct problem *problem)
{
    struct rrset versions = texts_at(zone, version_label);
    if (rrset_count(versions) != 1 || !has_version(versions, '2'))
        return problem_set(problem, "it needs exactly one TXT record at 'version', with \"2\"");
    uint8_t parent[NAME_SIZE];
    struct catalog seen = {0};
    bool is_good = true;
    name_join(parent, (const uint8_t *)zones_label, strlen(zones_label), zone_origin(zone));
    for (const struct zone_node *node = NULL; is_good && (node = zone_next_node(zone, node));)
        if (name_equal(name_parent(node->name), parent))
            is_good = read_member(node, &seen, members, problem);
    catalog_free(&seen);
    return is_good;
}
