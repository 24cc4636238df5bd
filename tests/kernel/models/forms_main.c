#include "forms.h"

#include <ROOT-Sim.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct form *chosen;

static void handle(lp_id_t me, simtime_t now, unsigned type, const void *payload, unsigned size, void *old_state)
{
	struct state *state = old_state;
	const bool has_packet = strncmp(chosen->name, "packet", 6) == 0;
	if(type == LP_FINI)
		printf("%lx\n", state->hash);
	if(type == LP_INIT) {
		SetState(state = rs_malloc(sizeof *state));
		*state = (struct state){me + 1, 0, calloc(1, sizeof(struct packet))};
	} else if(type == 1) {
		memcpy(&state->packet, payload, size);
		chosen->act(state, me);
	} else {
		for(size_t i = size > sizeof(uint64_t) ? sizeof(uint64_t) : size; i < size;
		    i++) /* past a kind and padding */
			absorb(state, ((const unsigned char *)payload)[i]);
		return;
	}
	const double later = now + ldexp((double)draw(state), -39);
	if(later < HORIZON)
		ScheduleNewEvent(draw(state) % LPS, later, 1, &state->packet, has_packet ? sizeof(void *) : 0);
}

static bool never(lp_id_t me, const void *state)
{
	(void)me, (void)state;
	return false;
}

void print_bytes(const void *start, size_t size)
{
	for(size_t i = 0; i < size; i++)
		printf("%02x", ((const unsigned char *)start)[i]);
	putchar('\n');
}

int main(int count, char **arguments)
{
	for(chosen = forms; chosen->name && (count < 2 || strcmp(chosen->name, arguments[1]) != 0); chosen++)
		if(count < 2)
			puts(chosen->name);
	if(!chosen->name)
		return count > 1;
	forms_start();
	if(RootsimInit(&(struct simulation_configuration){.lps = LPS, .dispatcher = handle, .committed = never}) ||
	   RootsimRun())
		return 1;
	forms_print();
}
