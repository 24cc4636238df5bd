/* An agent's plan and its history. */
#include "agents/region.h"
#include "library/allocation.h"
#include "library/linking.h"

void rewarp_plan_reserve(struct agent *agent, uint32_t length)
{
	if(likely(length <= agent->plan_capacity))
		return;
	struct visit *old = agent->plan;
	agent->plan_capacity = length > 2 * agent->plan_capacity ? length : 2 * agent->plan_capacity;
	agent->plan = allocate_zeros(agent->plan_capacity * sizeof *old);
	memcpy(agent->plan, old, agent->plan_length * sizeof *old);
	if(old != agent->short_plan)
		free(old);
}

static void plan_insert(struct agent *agent, uint32_t index, struct visit visit)
{
	rewarp_plan_reserve(agent, agent->plan_length + 1);
	if(index < agent->plan_length)
		memmove(&agent->plan[index + 1], &agent->plan[index], (agent->plan_length - index) * sizeof visit);
	agent->plan[index] = visit;
	agent->plan_length++;
}

void rewarp_plan_remove(struct agent *agent, uint32_t index)
{
	if(index < --agent->plan_length)
		memmove(&agent->plan[index], &agent->plan[index + 1],
		        (agent->plan_length - index) * sizeof *agent->plan);
}

void rewarp_history_record(struct agent *agent, struct visit visit)
{
	agent->history = reallocate(agent->history, (agent->history_length + 1) * sizeof *agent->history);
	agent->history[agent->history_length++] = (struct past_visit){.visit = visit, .time = rewarp_lp_now()};
}

static inline struct agent *named_agent(const char *function, agent_t id)
{
	return present_agent(function, running_region(function), id);
}

static uint32_t checked_index(const char *function, uint32_t index, uint32_t length)
{
	if(index >= length)
		rewarp_lp_fail("called %s with index %u, but it must be below %u", function, index, length);
	return index;
}

static struct visit checked_visit(const char *function, uint32_t region, uint32_t event_type)
{
	if(event_type == INIT)
		rewarp_lp_fail("called %s with event type 0, which is INIT", function);
	return (struct visit){.region = checked_region(function, region), .event_type = event_type};
}

static void report_visit(struct visit visit, unsigned *region, unsigned *event_type)
{
	if(region)
		*region = visit.region;
	if(event_type)
		*event_type = visit.event_type;
}

MODEL_API unsigned CountVisits(agent_t agent)
{
	return named_agent(__func__, agent)->plan_length;
}

MODEL_API void GetVisit(agent_t agent, unsigned *region_p, unsigned *event_type_p, unsigned i)
{
	const struct agent *found = named_agent(__func__, agent);
	report_visit(found->plan[checked_index(__func__, i, found->plan_length)], region_p, event_type_p);
}

MODEL_API void SetVisit(agent_t agent, unsigned region, unsigned event_type, unsigned i)
{
	struct agent *found = named_agent(__func__, agent);
	checked_index(__func__, i, found->plan_length);
	found->plan[i] = checked_visit(__func__, region, event_type);
}

MODEL_API void EnqueueVisit(agent_t agent, unsigned region, unsigned event_type)
{
	struct agent *found = named_agent(__func__, agent);
	plan_insert(found, found->plan_length, checked_visit(__func__, region, event_type));
}

MODEL_API void AddVisit(agent_t agent, unsigned region, unsigned event_type, unsigned i)
{
	struct agent *found = named_agent(__func__, agent);
	checked_index(__func__, i, found->plan_length + 1);
	plan_insert(found, i, checked_visit(__func__, region, event_type));
}

MODEL_API void RemoveVisit(agent_t agent, unsigned i)
{
	struct agent *found = named_agent(__func__, agent);
	rewarp_plan_remove(found, checked_index(__func__, i, found->plan_length));
}

MODEL_API unsigned CountPastVisits(agent_t agent)
{
	return named_agent(__func__, agent)->history_length;
}

MODEL_API void GetPastVisit(agent_t agent, unsigned *region_p, unsigned *event_type_p, simtime_t *time_p, unsigned i)
{
	const struct agent *found = named_agent(__func__, agent);
	checked_index(__func__, i, found->history_length);
	const struct past_visit *past = &found->history[found->history_length - 1 - i];
	report_visit(past->visit, region_p, event_type_p);
	if(time_p)
		*time_p = past->time;
}
