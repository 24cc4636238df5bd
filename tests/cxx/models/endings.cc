/* A ring of LPs in the interface of version 3. At time 20, LP 2 does what $SCENARIO says. */
#include <ROOT-Sim.h>
#include <ROOT-Sim/random.h>
#include <ROOT-Sim/topology.h>
#include <rewarp.h>

#include <exception>
#include <stdexcept>
#include <string>
#include <vector>

namespace shop
{
struct Label {
	virtual ~Label() = default;
	long padding = 0;
};

struct SoldOut : Label, std::runtime_error {
	using std::runtime_error::runtime_error;
};

struct Counter {
	long events = 0, ticket = 0;
	void serve(const std::string &how);
};

long customers;
int *volatile nowhere;

[[gnu::noinline]] void sell()
{
	throw SoldOut("no more tea");
}

[[gnu::noinline]] void sell_safely() noexcept // NOLINT(bugprone-exception-escape): the scenario
{
	sell();
}

[[gnu::noinline]] void Counter::serve(const std::string &how)
{
	if(how == "uncaught" || how == "own_handler")
		sell();
	if(how == "noexcept")
		sell_safely();
	if(how == "library")
		events += std::vector<int>(3).at(7);
	if(how == "number")
		throw 42;
	if(how == "again")
		std::rethrow_exception(std::make_exception_ptr(SoldOut("still none")));
	if(how == "terminate")
		std::terminate();
	if(how == "crash")
		*nowhere = 1;
	if(how == "global")
		ticket = ++customers;
}
} // namespace shop

namespace
{
const std::string scenario = getenv("SCENARIO");

/* The write to a global parks the event within a catch, with an exception in flight. */
void get_parked()
{
	struct Writer {
		~Writer()
		{
			shop::customers += std::uncaught_exceptions();
		}
	};
	try {
		shop::sell();
	} catch(const shop::SoldOut &) {
		try {
			const Writer writer;
			throw;
		} catch(...) {
		}
	}
}

void handle(lp_id_t me, simtime_t now, unsigned type, const void *, unsigned, void *state)
{
	auto *counter = static_cast<shop::Counter *>(state);
	if(std::uncaught_exceptions() || std::current_exception())
		abort();
	if(type == LP_FINI) {
		printf("%ld %ld\n", counter->events, shop::customers);
		return;
	}
	if(type == LP_INIT)
		SetState(counter = new shop::Counter);
	/* An LP has had one event for each unit of time, unless it runs ahead of a straggler. */
	if(scenario == "doomed" && counter->events != static_cast<long>(now))
		shop::sell();
	if(scenario == "parked" && me == 2 && counter->events % 8 == 1)
		get_parked();
	/* Tickets for all are a true dependence, so that some run alone whatever the timing. */
	if((me == 2 && now == 20) || (scenario == "global" && now >= 20))
		counter->serve(scenario);
	counter->events++;
	if(type == LP_INIT)
		ScheduleNewEvent((me + 1) % 4, 1, 1, nullptr, 0);
	if(type != 1)
		ScheduleNewEvent(me, now + 2, 0, nullptr, 0);
	else
		ScheduleNewEvent((me + 1) % 4, now + 2, 1, nullptr, 0);
}
} // namespace

int main()
{
	if(scenario == "own_handler")
		std::set_terminate([] { exit(7); });
	simulation_configuration configuration{};
	configuration.lps = 4;
	configuration.termination_time = 2000;
	configuration.dispatcher = handle;
	configuration.committed = [](lp_id_t, const void *) { return false; };
	try {
		return RootsimInit(&configuration) || RootsimRun();
	} catch(...) {
		return 99;
	}
}
