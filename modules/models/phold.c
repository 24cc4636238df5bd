/* PHOLD, the usual synthetic load for parallel simulators. A fixed population of messages circulates among the LPs,
 * and each event sends one more, after a random delay.
 */
#include "options.h"

#include <ROOT-Sim.h>
#include <malloc.h>
#include <math.h>
#include <rewarp.h>
#include <stdint.h>

enum { MESSAGE = 1 };

struct settings {
	unsigned lps;
	double end_time;
	unsigned population;
	double remote_share;
	double min_delay, mean_delay;
	unsigned work;
	unsigned state_size, writes, phase_writes;
	double phase;
	unsigned hot_spots, hot_stride;
	double hot_share, hot_period;
	double log_ratio;
};

struct lp {
	uint64_t events;
	uint64_t checksum;
	uint64_t words[];
};

/* The last two are the workloads of the paper on event-history state saving. */
enum { DEFAULT, SPARSE, HOT_SPOTS };
static const char *const scenario_names[] = {"default", "sparse", "hot-spots", NULL};

static struct settings settings = {
    .lps = 1024,
    .end_time = 250,
    .population = 16,
    .remote_share = 0.25,
    .min_delay = 0.1,
    .mean_delay = 1,
    .writes = 1,
    .hot_share = 0.5,
};

static const struct settings sparse_settings = {
    .lps = 32,
    .end_time = 5000,
    .population = 1,
    .remote_share = 1,
    .mean_delay = 1,
    .state_size = 64 << 10,
    .writes = 1,
    .hot_share = 0.5,
    .log_ratio = 0.25,
};

/* What the events read under --log-ratio. */
static struct {
	char *bytes;
	size_t size;
} ballast;

enum {
	OPTION_SCENARIO = FIRST_OPTION,
	OPTION_POPULATION,
	OPTION_REMOTE,
	OPTION_MIN_DELAY,
	OPTION_MEAN_DELAY,
	OPTION_WORK,
	OPTION_STATE_SIZE,
	OPTION_WRITES,
	OPTION_PHASE,
	OPTION_PHASE_WRITES,
	OPTION_HOT_SPOTS,
	OPTION_HOT_SHARE,
	OPTION_HOT_PERIOD,
	OPTION_LOG_RATIO,
	OPTION_HOT_STRIDE,
};

static const struct argp_option options[] = {
    {"scenario", OPTION_SCENARIO, "default|sparse|hot-spots", 0, "Defaults for the other options", 0},
    {"population", OPTION_POPULATION, "N", 0, "Messages that each LP starts with (16)", 0},
    {"remote", OPTION_REMOTE, "P", 0, "Share of messages sent to another LP (0.25)", 0},
    {"min-delay", OPTION_MIN_DELAY, "T", 0, "Fixed part of each delay, and so the lookahead (0.1)", 0},
    {"mean-delay", OPTION_MEAN_DELAY, "T", 0, "Mean of the exponential part of each delay (1)", 0},
    {"work", OPTION_WORK, "N", 0, "Rounds of arithmetic in each event (0)", 0},
    {"state-size", OPTION_STATE_SIZE, "BYTES", 0, "Further state in each LP (0)", 0},
    {"writes", OPTION_WRITES, "N", 0, "Words of that state that each event writes (1)", 0},
    {"phase", OPTION_PHASE, "T", 0, "Length of a phase (0: there is only one)", 0},
    {"phase-writes", OPTION_PHASE_WRITES, "N", 0,
     "Words in a row that each event also writes in every second phase (0)", 0},
    {"hot-spots", OPTION_HOT_SPOTS, "N", 0, "LPs that draw more than their share of messages (0)", 0},
    {"hot-stride", OPTION_HOT_STRIDE, "N", 0, "Distance in ids from one hot spot to the next (1)", 0},
    {"hot-share", OPTION_HOT_SHARE, "P", 0, "Share of all messages aimed at the hot spots (0.5)", 0},
    {"hot-period", OPTION_HOT_PERIOD, "T", 0, "Time in which the hot spots wander once round all LPs (0: they stay)",
     0},
    {"log-ratio", OPTION_LOG_RATIO, "R", 0, "Make an event cost 1/R full logs (0: off)", 0},
    {0},
};

static void configure(const struct argp_state *state)
{
	const unsigned scenario = read_choice(state, OPTION_SCENARIO, scenario_names);
	if(scenario != DEFAULT)
		settings = sparse_settings;
	if(scenario == HOT_SPOTS)
		settings.hot_spots = 4;

	read_count(state, OPTION_POPULATION, &settings.population, 0, 1000000);
	read_real(state, OPTION_REMOTE, &settings.remote_share, 0, 1);
	read_real(state, OPTION_MIN_DELAY, &settings.min_delay, 0, 1e9);
	read_real(state, OPTION_MEAN_DELAY, &settings.mean_delay, 0, 1e9);
	read_count(state, OPTION_WORK, &settings.work, 0, 1000000000);
	read_count(state, OPTION_STATE_SIZE, &settings.state_size, 0, 1 << 30);
	read_count(state, OPTION_WRITES, &settings.writes, 0, 1 << 30);
	read_real(state, OPTION_PHASE, &settings.phase, 0, 1e9);
	read_count(state, OPTION_PHASE_WRITES, &settings.phase_writes, 0, 1 << 30);
	read_count(state, OPTION_HOT_SPOTS, &settings.hot_spots, 0, INT_MAX);
	settings.hot_stride = 1;
	read_count(state, OPTION_HOT_STRIDE, &settings.hot_stride, 1, INT_MAX);
	read_real(state, OPTION_HOT_SHARE, &settings.hot_share, 0, 1);
	read_real(state, OPTION_HOT_PERIOD, &settings.hot_period, 0, 1e9);
	read_real(state, OPTION_LOG_RATIO, &settings.log_ratio, 0, 1000);

	if(settings.min_delay + settings.mean_delay == 0)
		reject_options(state, "time would stand still; give --min-delay or --mean-delay above 0");
	if(option_is_given(OPTION_LOG_RATIO) && settings.log_ratio > 0 && settings.state_size == 0)
		reject_options(state, "--log-ratio needs a state to copy; give --state-size");
	rewarp_set_defaults(settings.lps, settings.end_time);
}

/* The states and their logs drop out of the caches between two uses, so the ballast must be large enough to do the
 * same. */
static void create_ballast(const struct argp_state *state)
{
	const double blocks_for_each_lp = 4, most_bytes = 64 << 20;
	ballast.size = (size_t)fmin(blocks_for_each_lp * n_prc_tot * settings.state_size / fmin(settings.log_ratio, 1),
	                            most_bytes);
	ballast.bytes = malloc(ballast.size);
	if(ballast.bytes)
		memset(ballast.bytes, 1, ballast.size);
	else
		reject_options(state, "--log-ratio needs %zu more bytes of memory", ballast.size);
}

static error_t parse_option(int key, char *argument, struct argp_state *state)
{
	if(key == ARGP_KEY_END)
		configure(state);
	if(key == ARGP_KEY_SUCCESS && settings.hot_spots > n_prc_tot)
		reject_options(state, "%u hot spots need at least as many LPs, not %u", settings.hot_spots, n_prc_tot);
	if(key == ARGP_KEY_SUCCESS && settings.log_ratio > 0 && settings.state_size > 0)
		create_ballast(state);
	return remember_option(key, argument);
}

struct argp model_argp = {.options = options, .parser = parse_option};

static uint64_t mix(uint64_t word)
{
	return (word ^ word >> 29) * 0xbf58476d1ce4e5b9 + 1;
}

/* With consecutive ids, the hot spots load one worker at a time. */
static unsigned choose_hot_spot(simtime_t now)
{
	const double laps = settings.hot_period > 0 ? now / settings.hot_period : 0;
	const unsigned first = (unsigned)((laps - floor(laps)) * n_prc_tot);
	return (first + (uint64_t)settings.hot_stride * RandomRange(0, (int)settings.hot_spots - 1)) % n_prc_tot;
}

static unsigned choose_receiver(unsigned me, simtime_t now)
{
	if(settings.hot_spots > 0 && Random() < settings.hot_share)
		return choose_hot_spot(now);
	if(n_prc_tot == 1 || Random() >= settings.remote_share)
		return me;
	const unsigned other = RandomRange(0, (int)n_prc_tot - 2);
	return other + (other >= me);
}

static void send_message(unsigned receiver, simtime_t now)
{
	ScheduleNewEvent(receiver, now + (settings.min_delay + Expent(settings.mean_delay)), MESSAGE, NULL, 0);
}

/* Spending the event's time on memory traffic makes the ratio of log cost to event cost hold on any machine, with no
 * clock. A log fetches two blocks of the state's size that have left the cache: the state, and its own buffer. */
static void imitate_logs(const struct lp *lp, double logs, uint64_t chance)
{
	char scratch[16 << 10];
	const size_t block = malloc_usable_size((void *)lp);
	size_t offset = (chance >> 16) % ballast.size & ~(size_t)63;
	for(size_t left = (size_t)(2 * logs * (double)block); left > 0;) {
		size_t size = ballast.size - offset;
		size = size < sizeof scratch ? size : sizeof scratch;
		size = size < left ? size : left;
		memcpy(scratch, ballast.bytes + offset, size);
		__asm__ volatile("" : : "r"(scratch) : "memory"); /* or the compiler drops the copy */
		offset = (offset + size) % ballast.size;
		left -= size;
	}
}

static void receive_message(struct lp *lp, simtime_t now)
{
	uint64_t checksum;
	memcpy(&checksum, &now, sizeof checksum);
	checksum = mix(checksum ^ lp->checksum);
	for(unsigned round = 0; round < settings.work; round++)
		checksum = mix(checksum);

	const uint64_t words = settings.state_size / sizeof *lp->words;
	for(unsigned i = 0; words > 0 && i < settings.writes; i++) {
		uint64_t *word = &lp->words[(checksum >> 32) * words >> 32];
		checksum = mix(checksum + *word);
		*word = checksum;
	}
	if(settings.phase > 0 && fmod(now, 2 * settings.phase) >= settings.phase)
		for(uint64_t i = 0; i < settings.phase_writes && i < words; i++)
			lp->words[i] += checksum;
	if(ballast.size)
		imitate_logs(lp, 1 / settings.log_ratio, checksum);

	lp->checksum = checksum;
	lp->events++;
}

void ProcessEvent(unsigned me, simtime_t now, int type, void *content, unsigned size, struct lp *lp)
{
	(void)content;
	(void)size;
	if(type == MESSAGE) {
		receive_message(lp, now);
		send_message(choose_receiver(me, now), now);
		return;
	}
	SetState(calloc(1, sizeof *lp + settings.state_size));
	for(unsigned i = 0; i < settings.population; i++)
		send_message(me, now);
}

bool OnGVT(unsigned me, const struct lp *lp)
{
	if(!rewarp_run_is_ending())
		return false;
	const double events = rewarp_total(0, (double)lp->events);
	const bool was_hot = me % settings.hot_stride == 0 && me / settings.hot_stride < settings.hot_spots;
	const double hot_events = rewarp_total(1, was_hot ? (double)lp->events : 0);
	/* Sums of 24-bit numbers stay exact in a double, in whatever order they are added. */
	const double checksum = rewarp_total(2, (double)(lp->checksum >> 40));
	if(me == n_prc_tot - 1) {
		printf("events: %.0f\n", events);
		if(settings.hot_spots > 0)
			printf("events at the first hot spots: %.0f\n", hot_events);
		printf("checksum: %.0f\n", checksum);
	}
	return true;
}
