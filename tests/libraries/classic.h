/* Stands in for the model and the engine's classic glue, so that each test can choose its own settings. */
#pragma once

#include "fake_kernel.h"

#include <ROOT-Sim.h>

/* What ProcessEvent does. */
extern fake_handler *model_handler;

void start_map(unsigned lps, struct _topology_settings_t settings);

/* Gives every LP its INIT. */
void start_agents(unsigned lps, struct _topology_settings_t topology, struct _abm_settings_t agents);

void run_events(void);

/* Writes a file that lasts until the next one, and returns its path. */
const char *temporary_file(const void *bytes, size_t size);

void start_map_from_text(unsigned lps, enum _topology_type_t type, const char *json);

#define MAP(geometry, ...) ((struct _topology_settings_t){.default_geometry = geometry, __VA_ARGS__})
