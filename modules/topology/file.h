/* Reads a topology from a JSON file. It calls Jansson, so it is part of the engine and is not rewritten. */
#pragma once

#include "alloc/compiler.h"

struct map;

/* The map comes with its type and number of regions, which the file must match, and receives its shape and values.
 * A fault ends the process with the file's name, the line and the cause. */
REWARP_EXPORT void rewarp_topology_file_read(const char *path, struct map *map);
