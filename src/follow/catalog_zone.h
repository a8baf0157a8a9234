/* Catalog zones (RFC 9432), and the apex of the other zones that are made only to be transferred.
 * Pure functions, for any thread; the caller owns what they return. */
#pragma once

#include "base/problem.h"
#include "zone/builder.h"

enum { GENERATED_REFRESH_SECONDS = 300 };

/* Adds an SOA and an NS record that name `server`. */
void catalog_zone_add_apex(struct zone_builder *builder, const uint8_t *server, uint32_t serial);
/* Starts a catalog. With `has_parts`, it tells hearth followers that there is more to be had. */
void catalog_zone_begin(struct zone_builder *builder, const uint8_t *origin, bool has_parts);
void catalog_zone_add_member(struct zone_builder *builder, const uint8_t *member);

struct member {
    const uint8_t *origin; /* within the catalog zone, in any letter case */
    uint64_t id;           /* a hash of its unique label */
};

/* Fills an array of struct member. False if the catalog is broken, and so must not be used. */
bool catalog_zone_read(const struct zone *zone, struct buffer *members, struct problem *problem);
/* True if its primary offers parts of the version that this release reads. */
bool catalog_zone_has_parts(const struct zone *zone);
