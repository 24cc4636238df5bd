/* The events that the classic libraries send each other, and the handler that keeps them from the model. */
#pragma once

#include <stdbool.h>

enum hidden_event { EVENT_MAP_EDIT = 65532, EVENT_DEPARTURE, EVENT_ARRIVAL, EVENT_NEIGHBOUR_DATA };

/* Whether the model has agents or a writable topology. The engine asks once, after the topology is set up. */
bool rewarp_library_wants_events(void);

/* If so, the engine calls this in place of the model's ProcessEvent. */
void rewarp_library_dispatch(unsigned me, double now, unsigned type, void *content, unsigned size, void *state);
