/* Each LP is a market with a large catalogue. Shoppers buy a few goods in one market, and go on to another.
 *
 *   rewarp-c++ markets.cc -o markets && ./markets --lp 64 --simulation-time 5000
 */
#include <ROOT-Sim.h>
#include <rewarp.h>

#include <iomanip>
#include <iostream>
#include <map>
#include <random>
#include <stdexcept>
#include <string>

constexpr int goods = 2000, delivery = 99, basket = 8, shoppers_in_each = 4;

enum EventType { ARRIVAL = 1 };
enum Total { REQUESTS, REFUSALS };

struct SoldOut : std::runtime_error {
	using std::runtime_error::runtime_error;
};

class Market
{
      public:
	explicit Market(unsigned seed) : random(seed)
	{
		for(int i = 0; i < goods; i++)
			stock[name_of(i)] = std::uniform_int_distribution<>(0, delivery)(random);
	}

	void serve()
	{
		for(int i = 0; i < basket; i++) {
			try {
				sell(name_of(std::uniform_int_distribution<>(0, goods - 1)(random)));
			} catch(const SoldOut &missing) {
				refusals++;
				stock[missing.what()] = delivery;
			}
		}
	}

	long requests = 0, refusals = 0;

      private:
	static std::string name_of(int good)
	{
		return "article number " + std::to_string(good);
	}

	void sell(const std::string &name)
	{
		requests++;
		int &left = stock.at(name);
		if(!left)
			throw SoldOut(name);
		left--;
	}

	std::minstd_rand random;
	std::map<std::string, int> stock;
};

static void send_shopper(simtime_t now)
{
	const unsigned destination = RandomRange(0, static_cast<int>(n_prc_tot) - 1);
	ScheduleNewEvent(destination, now + Expent(1), ARRIVAL, nullptr, 0);
}

void ProcessEvent(unsigned me, simtime_t now, int type, void *, unsigned, Market *market)
{
	if(type == INIT) {
		SetState(new Market(RandomRange(1, INT_MAX))); /* all that it allocates rolls back */
		for(int i = 0; i < shoppers_in_each; i++)
			send_shopper(now);
		return;
	}
	market->serve();
	if(me < 3 && market->requests == 1000 * basket)
		std::cout << "market " << me << " served its 1000th shopper at " << now << std::endl;
	send_shopper(now);
}

/* One request in every `delivery` + 1 finds its shelf empty. */
bool OnGVT(unsigned me, const Market *market)
{
	if(!rewarp_run_is_ending())
		return false;
	const double requests = rewarp_total(REQUESTS, market->requests);
	const double refusals = rewarp_total(REFUSALS, market->refusals);
	if(me == n_prc_tot - 1)
		std::cout << "share refused: " << std::fixed << std::setprecision(5) << refusals / requests << '\n';
	return true;
}
