/* Reads what the APIs of Docker and Traefik list. Pure functions, for any thread. */
#pragma once

#include "discovery/found.h"

/* The reply to GET /containers/json. */
bool listings_read_containers(struct text json, struct found *found, struct problem *problem);
/* A page of GET /api/http/routers, or of the same for tcp. */
bool listings_read_routers(struct text json, struct found *found, struct problem *problem);
