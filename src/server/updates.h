/* Carries out updates: checked, written to the journal, served, and only then acknowledged. */
#pragma once

#include "server/operation.h"

void updates_take(struct operation *operation);
