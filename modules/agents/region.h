/* What the agent layer keeps for one region: its agents, and its copies of what the neighbours publish.
 * All of it is in the LP's heap, so it rolls back as the model's own state does.
 */
#pragma once

#include "topology/edits.h"
#include "topology/map.h"

#include <math.h>
#include <stdalign.h>

#pragma weak abm_settings

/* Later than any event, so a departure that is still queued finds itself overruled. */
#define NO_DEPARTURE INFINITY

struct visit {
	uint32_t region;
	uint32_t event_type;
};

struct past_visit {
	struct visit visit;
	double time;
};

struct agent {
	agent_t id;
	struct agent *next_in_bucket;
	double departure;
	struct visit *plan;         /* points at `short_plan` until that is outgrown */
	struct past_visit *history; /* oldest first */
	struct visit short_plan[1];
	uint32_t plan_length, plan_capacity;
	uint32_t history_length;
	uint32_t place; /* in the region's list */
	uint32_t data_size;
	alignas(max_align_t) unsigned char data[];
};

/* The payload of EVENT_NEIGHBOUR_DATA. */
struct publication {
	uint32_t direction; /* in which the receiver sees the sender */
	unsigned char data[];
};

struct region {
	struct edit_list edits; /* first, because the topology finds it through the same pointer */
	uint32_t id;
	uint32_t cursor; /* of IterAgents() */
	uint32_t count;
	uint32_t capacity;     /* 0 or a power of two */
	struct agent **agents; /* a list with `capacity` places, then a hash table with as many buckets */
	agent_t next_id;
	const void *tracked;
	struct publication *published;
	unsigned char *copies; /* one for each direction */
};

/* Fails the event, which used agents where there can be none. */
_Noreturn void rewarp_region_reject_caller(const char *function);

static inline struct region *running_region(const char *function)
{
	struct region *region = &abm_settings ? rewarp_lp_library_state() : NULL;
	if(unlikely(!region || region->id >= rewarp_map.geometry.regions))
		rewarp_region_reject_caller(function);
	return region;
}

static inline struct agent **bucket_of(const struct region *region, agent_t id)
{
	/* Agents born in one region have ids a fixed step apart, which a multiplicative hash spreads evenly. */
	const uint64_t hash = id * 0x9e3779b97f4a7c15 >> 32;
	return &region->agents[region->capacity + (hash * region->capacity >> 32)];
}

static inline struct agent *find_agent(const struct region *region, agent_t id)
{
	struct agent *agent = region->count > 0 ? *bucket_of(region, id) : NULL;
	while(agent && agent->id != id)
		agent = agent->next_in_bucket;
	return agent;
}

static inline struct agent *present_agent(const char *function, const struct region *region, agent_t id)
{
	struct agent *agent = find_agent(region, id);
	if(unlikely(!agent))
		rewarp_lp_fail("called %s for agent %llu, which is not in this region", function, id);
	return agent;
}

/* Tests first, so that an event that does not iterate writes nothing. */
static inline void rewind_iteration(struct region *region)
{
	if(region->cursor > 0)
		region->cursor = 0;
}

/* A new agent has zeros for data, and no plan, history or departure. Removing one frees it. */
struct agent *rewarp_region_add_agent(struct region *region, agent_t id, uint32_t data_size);
void rewarp_region_remove_agent(struct region *region, struct agent *agent);

/* Plans and histories (visits.c). */
void rewarp_plan_reserve(struct agent *agent, uint32_t length);
void rewarp_plan_remove(struct agent *agent, uint32_t index);
void rewarp_history_record(struct agent *agent, struct visit visit);

/* Neighbour data (neighbours.c). Publishing sends nothing unless the tracked bytes have changed. */
void rewarp_neighbours_setup(struct region *region);
void rewarp_neighbours_publish(struct region *region, double now);
void rewarp_neighbours_receive(struct region *region, const struct publication *publication);
