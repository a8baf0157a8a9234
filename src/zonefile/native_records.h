/* Reads the `records` of the native format into the caller's draft, on the caller's thread. For use
 * inside zonefile/. */
#pragma once

#include "yaml/reader.h"
#include "zonefile/draft.h"

void native_read_records(struct draft *draft, struct yaml_walk *records);
