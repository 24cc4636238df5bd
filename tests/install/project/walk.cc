#include <ROOT-Sim.h>
#include <rewarp.h>

#include <vector>

extern "C" void take_step(long *position);

using Walk = std::vector<long>;

void ProcessEvent(unsigned me, simtime_t now, int type, void *, unsigned, Walk *walk)
{
	if(type == INIT) {
		SetState(new Walk{0});
	} else {
		walk->push_back(walk->back());
		take_step(&walk->back());
	}
	ScheduleNewEvent((me + 1) % n_prc_tot, now + 1, 1, nullptr, 0);
}

bool OnGVT(unsigned, const Walk *walk)
{
	if(rewarp_run_is_ending())
		printf("%ld ", walk->back());
	return false;
}
