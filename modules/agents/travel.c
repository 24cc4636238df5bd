#include "agents/travel.h"

#include "library/allocation.h"
#include "library/hidden_events.h"
#include "library/linking.h"
#include "topology/paths.h"

/* A traveller of up to this many bytes is packed on the stack, where it adds nothing to the LP's logs. */
enum { MOST_BYTES_ON_STACK = 64 << 10 };

struct departure {
	agent_t agent;
	uint64_t event_type; /* wide, so that the payload has no padding */
};

/* An agent on its way. Its data, plan and history follow. */
struct traveller {
	agent_t id;
	uint32_t data_size, plan_length, history_length;
	unsigned char luggage[];
};

static void tell_model(const struct region *region, double now, unsigned event_type, agent_t agent)
{
	ProcessEvent(region->id, now, event_type, &agent, sizeof agent, rewarp_lp_state());
}

static inline unsigned char *pack(unsigned char *luggage, const void *part, size_t size)
{
	if(size > 0)
		memcpy(luggage, part, size);
	return luggage + size;
}

static inline const unsigned char *unpack(const unsigned char *luggage, void *part, size_t size)
{
	if(size > 0)
		memcpy(part, luggage, size);
	return luggage + size;
}

static void send_packed(struct traveller *traveller, const struct agent *agent, uint32_t hop, double now)
{
	traveller->id = agent->id;
	traveller->data_size = agent->data_size;
	traveller->plan_length = agent->plan_length;
	traveller->history_length = agent->history_length;
	unsigned char *end = pack(traveller->luggage, agent->data, agent->data_size);
	end = pack(end, agent->plan, agent->plan_length * sizeof *agent->plan);
	end = pack(end, agent->history, agent->history_length * sizeof *agent->history);
	rewarp_lp_send(hop, now, EVENT_ARRIVAL, traveller, end - (unsigned char *)traveller);
}

static void send_agent(const struct agent *agent, uint32_t hop, double now)
{
	const size_t size = sizeof(struct traveller) + agent->data_size + agent->plan_length * sizeof *agent->plan +
	                    agent->history_length * sizeof *agent->history;
	if(size <= MOST_BYTES_ON_STACK) {
		send_packed(__builtin_alloca(size), agent, hop, now);
		return;
	}
	struct traveller *traveller = allocate_zeros(size);
	send_packed(traveller, agent, hop, now);
	free(traveller);
}

static struct agent *receive_agent(struct region *region, const struct traveller *traveller)
{
	struct agent *agent = rewarp_region_add_agent(region, traveller->id, traveller->data_size);
	rewarp_plan_reserve(agent, traveller->plan_length);
	agent->plan_length = traveller->plan_length;
	agent->history_length = traveller->history_length;
	if(agent->history_length > 0) /* with room for this arrival */
		agent->history = allocate_zeros((agent->history_length + 1) * sizeof *agent->history);

	const unsigned char *luggage = unpack(traveller->luggage, agent->data, agent->data_size);
	luggage = unpack(luggage, agent->plan, agent->plan_length * sizeof *agent->plan);
	unpack(luggage, agent->history, agent->history_length * sizeof *agent->history);
	return agent;
}

static void welcome(const struct region *region, struct agent *agent, double now)
{
	struct visit visit = {.region = region->id, .event_type = abm_settings.traverse_handler};
	if(agent->plan_length > 0 && agent->plan[0].region == region->id) {
		visit = agent->plan[0];
		rewarp_plan_remove(agent, 0);
	}
	if(abm_settings.keep_history)
		rewarp_history_record(agent, visit);
	agent->departure = NO_DEPARTURE;
	tell_model(region, now, visit.event_type, agent->id);
}

static uint32_t next_hop(const struct agent *agent, uint32_t here)
{
	if(rewarp_map.type == TOPOLOGY_PROBABILITIES)
		return rewarp_map_random_hop(here);
	if(agent->plan_length == 0)
		return NO_REGION;
	return agent->plan[0].region == here ? here : rewarp_path_first_hop(here, agent->plan[0].region);
}

/* NULL if the agent has gone, or has put off its departure. */
static struct agent *due_agent(const struct region *region, agent_t id, double now)
{
	struct agent *agent = find_agent(region, id);
	return agent && agent->departure <= now ? agent : NULL;
}

void rewarp_travel_depart(struct region *region, double now, const void *payload)
{
	const struct departure *departure = payload;
	if(!due_agent(region, departure->agent, now))
		return;
	tell_model(region, now, departure->event_type, departure->agent);
	struct agent *agent = due_agent(region, departure->agent, now);
	if(!agent)
		return;

	const uint32_t hop = next_hop(agent, region->id);
	if(hop == region->id) {
		rewind_iteration(region);
		welcome(region, agent, now);
	} else if(hop != NO_REGION) {
		send_agent(agent, hop, now);
		rewarp_region_remove_agent(region, agent);
	}
}

void rewarp_travel_arrive(struct region *region, double now, const void *payload)
{
	welcome(region, receive_agent(region, payload), now);
}

MODEL_API void ScheduleNewLeaveEvent(simtime_t time, unsigned int event_type, agent_t agent)
{
	const struct region *region = running_region(__func__);
	present_agent(__func__, region, agent)->departure = time;
	const struct departure departure = {.agent = agent, .event_type = event_type};
	rewarp_lp_send(region->id, time, EVENT_DEPARTURE, &departure, sizeof departure);
}
