/* How agents leave one region and arrive in the next. Both steps call the model. */
#pragma once

#include "agents/region.h"

/* The model's handler. Each model gives the pointers its own types. */
void ProcessEvent(unsigned me, double now, unsigned type, void *content, unsigned size, void *state);

/* These handle EVENT_DEPARTURE and EVENT_ARRIVAL. */
void rewarp_travel_depart(struct region *region, double now, const void *payload);
void rewarp_travel_arrive(struct region *region, double now, const void *payload);
