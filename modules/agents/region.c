/* The agents of a region: birth, death, look-up and iteration. */
#include "agents/region.h"

#include "library/allocation.h"
#include "library/hidden_events.h"
#include "library/linking.h"

REQUIRE_SYMBOL(rewarp_library_dispatch);

enum { LEAST_CAPACITY = 4 };

void rewarp_region_reject_caller(const char *function)
{
	if(!&abm_settings)
		rewarp_lp_fail("called %s, which needs a definition of abm_settings", function);
	rewarp_lp_fail("called %s, but is not a region of the topology", function);
}

static void enter(struct region *region, struct agent *agent, uint32_t place)
{
	struct agent **bucket = bucket_of(region, agent->id);
	agent->next_in_bucket = *bucket;
	*bucket = agent;
	agent->place = place;
	region->agents[place] = agent;
}

static void resize(struct region *region, uint32_t capacity)
{
	struct agent **old = region->agents;
	region->agents = allocate_zeros(2 * (size_t)capacity * sizeof *old);
	region->capacity = capacity;
	for(uint32_t place = 0; place < region->count; place++)
		enter(region, old[place], place);
	free(old);
}

struct agent *rewarp_region_add_agent(struct region *region, agent_t id, uint32_t data_size)
{
	if(region->count == region->capacity)
		resize(region, region->capacity ? 2 * region->capacity : LEAST_CAPACITY);

	struct agent *agent = allocate_zeros(sizeof *agent + data_size);
	agent->id = id;
	agent->departure = NO_DEPARTURE;
	agent->plan = agent->short_plan;
	agent->plan_capacity = COUNT_OF(agent->short_plan);
	agent->data_size = data_size;
	enter(region, agent, region->count++);
	return agent;
}

void rewarp_region_remove_agent(struct region *region, struct agent *agent)
{
	struct agent **link = bucket_of(region, agent->id);
	while(*link != agent)
		link = &(*link)->next_in_bucket;
	*link = agent->next_in_bucket;

	struct agent *last = region->agents[--region->count];
	last->place = agent->place;
	region->agents[agent->place] = last;
	/* An iteration that has just given out this agent must not skip the one that fills its place. */
	if(region->cursor == agent->place + 1)
		region->cursor--;

	if(agent->plan != agent->short_plan)
		free(agent->plan);
	if(agent->history)
		free(agent->history);
	free(agent);

	/* A crowd that has left should not weigh on every later log. */
	if(region->capacity > 4 * LEAST_CAPACITY && region->count < region->capacity / 8)
		resize(region, region->capacity / 2);
}

MODEL_API agent_t SpawnAgent(unsigned user_data_size)
{
	struct region *region = running_region(__func__);
	struct agent *agent = rewarp_region_add_agent(region, region->next_id, user_data_size);
	region->next_id += rewarp_map.geometry.regions;
	if(abm_settings.keep_history)
		rewarp_history_record(agent, (struct visit){.region = region->id, .event_type = INIT});
	return agent->id;
}

MODEL_API void KillAgent(agent_t agent)
{
	struct region *region = running_region(__func__);
	rewarp_region_remove_agent(region, present_agent(__func__, region, agent));
}

MODEL_API void *DataAgent(agent_t agent, unsigned *data_size_p)
{
	struct agent *found = present_agent(__func__, running_region(__func__), agent);
	if(data_size_p)
		*data_size_p = found->data_size;
	return found->data;
}

MODEL_API unsigned CountAgents(void)
{
	return running_region(__func__)->count;
}

MODEL_API bool IterAgents(agent_t *agent_p)
{
	struct region *region = running_region(__func__);
	if(!agent_p || region->cursor >= region->count) {
		region->cursor = 0;
		return false;
	}
	*agent_p = region->agents[region->cursor++]->id;
	return true;
}
