#include "answer/devices.h"

#include <stdlib.h>

#include "presentation/idn.h"
#include "presentation/name_text.h"
#include "zone/reverse.h"

/* What all the addresses of one MAC address share. */
struct owner {
    struct mac mac;
    uint32_t view;
    const uint8_t *name;
};

struct builder {
    struct devices *devices;
    const struct snapshot *snapshot;
    const struct devices *previous; /* or NULL */
    struct buffer owners;
    struct index by_mac;
    struct buffer leased; /* for each device, the MAC address in its lease */
    /* The view's client in hand. */
    uint32_t view;
    const uint8_t *name;
    bool failed;
};

static struct address without_port(const struct address *address)
{
    struct address host = *address;
    host.port = 0;
    return host;
}

const struct device *devices_find(const struct devices *devices, const struct address *address)
{
    if (!devices)
        return NULL;
    struct address host = without_port(address);
    struct index_search search =
        index_search(&devices->by_address, hash_quick(host.bytes, host.size));
    while (index_next(&devices->by_address, &search))
        if (address_equal(&BUFFER_ITEMS(&devices->items, struct device)[search.value].address,
                          &host))
            return BUFFER_ITEMS(&devices->items, struct device) + search.value;
    return NULL;
}

/* Adds it if it is new. NULL when memory runs out. Valid until the next call. */
static struct device *device_at(struct builder *builder, const struct address *address)
{
    struct devices *devices = builder->devices;
    struct device *items = BUFFER_ITEMS(&devices->items, struct device);
    const struct device *known = devices_find(devices, address);
    if (known)
        return items + (known - items);
    uint32_t number = (uint32_t)BUFFER_COUNT(&devices->items, struct device);
    buffer_add(&devices->items, &(struct device){.address = *address, .view = NO_VIEW},
               sizeof *items);
    buffer_add(&builder->leased, &(struct mac){{0}}, sizeof(struct mac));
    builder->failed |=
        devices->items.failed || builder->leased.failed ||
        !index_add(&devices->by_address, hash_quick(address->bytes, address->size), number);
    return builder->failed ? NULL : BUFFER_ITEMS(&devices->items, struct device) + number;
}

/* The same for a MAC address; NULL too if that is not set. */
static struct owner *owner_of(struct builder *builder, struct mac mac)
{
    if (!mac_is_set(mac) || builder->failed)
        return NULL;
    struct index_search search = index_search(&builder->by_mac, hash_quick(&mac, sizeof mac));
    while (builder->owners.data && index_next(&builder->by_mac, &search))
        if (mac_equal(BUFFER_ITEMS(&builder->owners, struct owner)[search.value].mac, mac))
            return BUFFER_ITEMS(&builder->owners, struct owner) + search.value;
    uint32_t number = (uint32_t)BUFFER_COUNT(&builder->owners, struct owner);
    buffer_add(&builder->owners, &(struct owner){.mac = mac, .view = NO_VIEW},
               sizeof(struct owner));
    builder->failed = builder->owners.failed || !index_add(&builder->by_mac, search.hash, number);
    return builder->failed ? NULL : BUFFER_ITEMS(&builder->owners, struct owner) + number;
}

static struct mac *leased_mac(const struct builder *builder, const struct device *device)
{
    return BUFFER_ITEMS(&builder->leased, struct mac) +
           (device - BUFFER_ITEMS(&builder->devices->items, struct device));
}

/* A name from a lease belongs to the lease's device, even while the kernel still has the address's
 * last holder. */
static struct owner *owner_of_name(struct builder *builder, const struct device *device)
{
    struct mac leased = *leased_mac(builder, device);
    return owner_of(builder, mac_is_set(leased) ? leased : device->mac);
}

static void add_addresses(struct builder *builder, const struct neighbour *neighbours, size_t count)
{
    const struct buffer *bindings = &builder->snapshot->bindings;
    struct device *device;
    for (size_t i = 0; i < BUFFER_COUNT(bindings, struct binding); i++) {
        const struct binding *binding = BUFFER_ITEMS(bindings, struct binding) + i;
        if ((device = device_at(builder, &binding->address)))
            *leased_mac(builder, device) = device->mac = binding->mac;
    }
    for (size_t i = 0; i < count && (device = device_at(builder, &neighbours[i].address)); i++) {
        device->is_settled = neighbours[i].state != NEIGHBOUR_GONE;
        if (neighbours[i].state == NEIGHBOUR_PRESENT || !mac_is_set(device->mac))
            device->mac = neighbours[i].mac;
    }
}

static void add_listed_address(void *context, const struct address *address)
{
    struct builder *builder = context;
    struct device *device = device_at(builder, address);
    if (!device)
        return;
    device->is_listed = true;
    device->view = MIN_OF(device->view, builder->view);
    device->name = device->name ? device->name : builder->name;
    struct owner *owner = owner_of_name(builder, device);
    if (owner && !owner->name)
        owner->name = builder->name;
    if (owner)
        owner->view = MIN_OF(owner->view, builder->view);
}

void devices_visit_addresses(const struct snapshot *snapshot, const uint8_t *name,
                             void (*visit)(void *context, const struct address *address),
                             void *context)
{
    uint8_t lower[NAME_SIZE];
    for (size_t links = 0; name && links <= LIMIT_CNAME_LINKS; links++) {
        name_copy_lower(lower, name);
        const struct catalog_entry *entry = catalog_closest(&snapshot->catalog, lower);
        /* No wildcard counts: it would make a device that is away stand for the wildcard's host. */
        const struct zone_node *node = entry && entry->zone ? zone_find(entry->zone, lower) : NULL;
        name = NULL;
        for (struct set_walk walk = node ? node_sets(node) : (struct set_walk){0};
             set_walk_next(&walk);) {
            if (walk.set.type == TYPE_CNAME)
                name = rrset_first(walk.set).data;
            for (struct rdata rdata; (walk.set.type == TYPE_A || walk.set.type == TYPE_AAAA) &&
                                     rrset_next(&walk.set, &rdata);) {
                struct address address = address_of(rdata.data, rdata.size, 0);
                visit(context, &address);
            }
        }
    }
}

static void note_address(void *is_found, const struct address *address)
{
    (void)address;
    *(bool *)is_found = true;
}

bool devices_name_has_address(const struct snapshot *snapshot, const uint8_t *name)
{
    bool is_found = false;
    devices_visit_addresses(snapshot, name, note_address, &is_found);
    return is_found;
}

/* A router that restarts may forget its leases, while the devices go on using them. */
static void keep_last_holder(struct builder *builder)
{
    const struct devices *previous = builder->previous;
    for (size_t i = 0; previous && i < BUFFER_COUNT(&previous->items, struct device); i++) {
        const struct device *device = BUFFER_ITEMS(&previous->items, struct device) + i;
        struct owner *owner = device->name && name_equal(device->name, builder->name)
                                  ? owner_of(builder, device->mac)
                                  : NULL;
        if (owner) {
            owner->view = MIN_OF(owner->view, builder->view);
            owner->name = owner->name ? owner->name : builder->name;
        }
    }
}

static void add_views(struct builder *builder)
{
    const struct config *config = builder->snapshot->config;
    for (; builder->view < config->view_count; builder->view++) {
        const struct view_setting *view = &config->views[builder->view];
        struct owner *owner;
        for (size_t i = 0; i < view->mac_count && (owner = owner_of(builder, view->macs[i])); i++)
            owner->view = MIN_OF(owner->view, builder->view);
        for (size_t i = 0; i < view->name_count; i++) {
            builder->name = view->names[i];
            devices_visit_addresses(builder->snapshot, builder->name, add_listed_address, builder);
            if (!devices_name_has_address(builder->snapshot, builder->name))
                keep_last_holder(builder);
        }
    }
}

/* Names are copied, as the table outlives its snapshot. */
static void share_names_and_views(struct builder *builder)
{
    struct device *items = BUFFER_ITEMS(&builder->devices->items, struct device);
    size_t count = BUFFER_COUNT(&builder->devices->items, struct device);
    for (size_t i = 0; i < count && !builder->failed; i++) {
        const uint8_t *name =
            items[i].name ? NULL
                          : reverse_find_host(&builder->snapshot->catalog, &items[i].address);
        if (name)
            items[i].name = (const uint8_t *)arena_copy_text(&builder->devices->names,
                                                             (const char *)name, name_length(name));
        struct owner *owner = owner_of_name(builder, &items[i]);
        if (owner && !owner->name)
            owner->name = items[i].name;
    }
    for (size_t i = 0; i < count; i++) {
        const struct owner *owner = owner_of(builder, items[i].mac);
        if (owner) {
            items[i].view = MIN_OF(items[i].view, owner->view);
            items[i].name = items[i].name ? items[i].name : owner->name;
        }
    }
}

struct devices *devices_new(const struct snapshot *snapshot, const struct devices *previous,
                            const struct neighbour *neighbours, size_t count)
{
    struct builder builder = {
        .devices = calloc(1, sizeof(struct devices)), .snapshot = snapshot, .previous = previous};
    if (!builder.devices)
        return NULL;
    builder.devices->config = config_hold(snapshot->config);
    add_addresses(&builder, neighbours, count);
    add_views(&builder);
    share_names_and_views(&builder);
    buffer_free(&builder.owners);
    buffer_free(&builder.leased);
    index_free(&builder.by_mac);
    if (!builder.failed)
        return builder.devices;
    devices_free(builder.devices);
    return NULL;
}

void devices_free(void *devices)
{
    struct devices *table = devices;
    if (!table)
        return;
    config_release(table->config);
    buffer_free(&table->items);
    index_free(&table->by_address);
    arena_free(&table->names);
    free(table);
}

const uint8_t *devices_name_of(const struct devices *devices, const struct snapshot *snapshot,
                               const struct address *address)
{
    const struct device *device = devices_find(devices, address);
    return device ? device->name : reverse_find_host(&snapshot->catalog, address);
}

static void identify_mac(const struct devices *devices, const struct config *config,
                         struct device *device)
{
    for (size_t i = 0; devices && i < BUFFER_COUNT(&devices->items, struct device); i++) {
        const struct device *known = BUFFER_ITEMS(&devices->items, struct device) + i;
        if (mac_equal(known->mac, device->mac) && device->address.size != 4)
            *device = *known;
    }
    for (uint32_t view = 0; view < config->view_count; view++)
        for (size_t i = 0; i < config->views[view].mac_count; i++)
            if (mac_equal(config->views[view].macs[i], device->mac))
                device->view = MIN_OF(device->view, view);
}

static void keep_first(void *first, const struct address *address)
{
    if (!((struct address *)first)->size)
        *(struct address *)first = *address;
}

static void find_named_address(const struct snapshot *snapshot, struct text text,
                               struct address *address)
{
    uint8_t name[NAME_SIZE];
    struct name_text ascii;
    struct problem ignored;
    idn_to_ascii(&text, &ascii, &ignored);
    if (text.length && name_parse(text, NAME_ROOT, name, &ignored))
        devices_visit_addresses(snapshot, name, keep_first, address);
    for (size_t i = 0; text.length && !address->size && i < catalog_count(&snapshot->catalog); i++)
        if (name_parse(text, catalog_at(&snapshot->catalog, i)->origin, name, &ignored))
            devices_visit_addresses(snapshot, name, keep_first, address);
}

bool devices_identify(const struct devices *devices, const struct snapshot *snapshot,
                      struct text text, struct device *device, struct problem *problem)
{
    struct address address;
    *device = (struct device){.view = NO_VIEW};
    if (mac_parse(text, &device->mac) && mac_is_set(device->mac)) {
        identify_mac(devices, snapshot->config, device);
        return true;
    }
    if (address_parse(text, 0, &address))
        device->address = without_port(&address);
    else
        find_named_address(snapshot, text, &device->address);
    if (!device->address.size)
        return problem_set(
            problem,
            "the client '%.*s' is no IP address or MAC address, and no zone or lease gives "
            "that name an address",
            TEXT_ARGS(text));
    const struct device *known = devices_find(devices, &device->address);
    if (known)
        *device = *known;
    else
        device->name = reverse_find_host(&snapshot->catalog, &device->address);
    return true;
}
