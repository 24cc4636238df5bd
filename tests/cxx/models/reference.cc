/* The classic interface on a priority queue, for a build with the system's c++. It takes `--lp N --simulation-time T`,
 * in that order. The models here have no two events at one time. */
#include "model.h"

#include <map>
#include <vector>

unsigned n_prc_tot;

namespace
{
struct Event {
	unsigned receiver, type;
	std::vector<char> content;
};

std::multimap<simtime_t, Event> pending;
std::vector<void *> states;
unsigned running;
bool is_ending;
} // namespace

void ScheduleNewEvent(unsigned receiver, simtime_t time, unsigned type, void *content, unsigned size)
{
	const char *bytes = static_cast<const char *>(content);
	pending.emplace(time, Event{receiver, type, {bytes, bytes + size}});
}

void SetState(void *state)
{
	states[running] = state;
}

bool rewarp_run_is_ending()
{
	return is_ending;
}

int main(int count, char **words)
{
	if(count != 5)
		return 2;
	n_prc_tot = strtoul(words[2], nullptr, 10);
	states.resize(n_prc_tot);
	for(running = 0; running < n_prc_tot; running++)
		ProcessEvent(running, 0, INIT, nullptr, 0, nullptr);
	for(const double end = strtod(words[4], nullptr); !pending.empty() && pending.begin()->first < end;) {
		auto [time, event] = *pending.begin();
		pending.erase(pending.begin());
		running = event.receiver;
		ProcessEvent(running, time, event.type, event.content.data(), event.content.size(), states[running]);
	}
	is_ending = true;
	for(running = 0; running < n_prc_tot; running++)
		OnGVT(running, states[running]);
}
