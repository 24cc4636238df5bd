#include "scenario.h"

#include "../options.h"

#include <math.h>
#include <rewarp.h>

static const char *const scenario_names[] = {"steady", "daily", "fading", "highway", "urban", NULL};

/* The rates and channels are the papers'. Cells are fewer and hours shorter, so that a run takes seconds. */
static const struct preset {
	unsigned cells, channels;
	double peak_interarrival;
	double hour, hours;
} presets[] = {
    [STEADY] = {256, 160, 0.8, 1000, 1},    [DAILY] = {64, 1000, 0.64, 600, 17}, [FADING] = {64, 1000, 0.8, 600, 8},
    [HIGHWAY] = {8, 1000, 0.218, 240, 168}, [URBAN] = {64, 1000, 0.48, 600, 8},
};

struct settings settings = {.mean_duration = 120, .mean_residence = 300, .handoff_delay = 0.2};

/* Hexagonal cells fill rows of this length. The last row may be short. */
static unsigned row_length;

enum {
	OPTION_SCENARIO = FIRST_OPTION,
	OPTION_CHANNELS,
	OPTION_INTERARRIVAL,
	OPTION_DURATION,
	OPTION_RESIDENCE,
	OPTION_HANDOFF_DELAY,
	OPTION_HOUR,
	OPTION_STATIC_STATE,
	OPTION_MANUAL_MARKS,
};

static const struct argp_option options[] = {
    {"scenario", OPTION_SCENARIO, "steady|daily|fading|highway|urban", 0, "The map, load and weather (steady)", 0},
    {"channels-per-cell", OPTION_CHANNELS, "N", 0, "Radio channels in each cell (160; 1000 in the other scenarios)", 0},
    {"ta", OPTION_INTERARRIVAL, "T", 0, "Mean time between new calls in a cell, at the peak load (0.8)", 0},
    {"ta-duration", OPTION_DURATION, "T", 0, "Mean duration of a call (120)", 0},
    {"ta-change", OPTION_RESIDENCE, "T", 0, "Mean time before a caller leaves a cell (300; 0: never)", 0},
    {"handoff-delay", OPTION_HANDOFF_DELAY, "T", 0, "Time that a hand-off takes, and so the lookahead (0.2)", 0},
    {"hour", OPTION_HOUR, "T", 0, "Length of an hour in the scenario's timetable (3600 is true to life)", 0},
    {"static-state", OPTION_STATIC_STATE, NULL, 0, "Keep a record for every channel in one block", 0},
    {"manual-marks", OPTION_MANUAL_MARKS, NULL, 0, "Report writes by hand, in place of a tracker", 0},
    {0},
};

static void configure(const struct argp_state *state)
{
	settings.scenario = read_choice(state, OPTION_SCENARIO, scenario_names);
	const struct preset *preset = &presets[settings.scenario];
	settings.channels = preset->channels;
	settings.peak_interarrival = preset->peak_interarrival;
	settings.hour = preset->hour;

	read_count(state, OPTION_CHANNELS, &settings.channels, 1, 1000000);
	read_real(state, OPTION_INTERARRIVAL, &settings.peak_interarrival, 1e-6, 1e9);
	read_real(state, OPTION_DURATION, &settings.mean_duration, 1e-6, 1e9);
	read_real(state, OPTION_RESIDENCE, &settings.mean_residence, 0, 1e9);
	read_real(state, OPTION_HANDOFF_DELAY, &settings.handoff_delay, 0, 1e9);
	read_real(state, OPTION_HOUR, &settings.hour, 1e-3, 1e9);
	settings.static_state = option_is_given(OPTION_STATIC_STATE);
	settings.manual_marks = option_is_given(OPTION_MANUAL_MARKS);

	if(settings.manual_marks)
		rewarp_use_manual_marks();
	rewarp_set_defaults(preset->cells, preset->hours * settings.hour);
}

static error_t parse_option(int key, char *argument, struct argp_state *state)
{
	if(key == ARGP_KEY_END)
		configure(state);
	if(key == ARGP_KEY_SUCCESS)
		row_length = (unsigned)ceil(sqrt(n_prc_tot));
	return remember_option(key, argument);
}

struct argp model_argp = {.options = options, .parser = parse_option};

/* Loads are shares of the peak. This one is least before breakfast, and greatest from mid-morning until lunch. */
static double daily_load(double hours)
{
	static const double by_hour[24] = {0.4, 0.35, 0.3, 0.25, 0.2, 0.2, 0.2, 0.3, 0.6, 0.9, 1,   1,
	                                   1,   0.8,  0.6, 0.7,  0.7, 0.7, 0.8, 0.8, 0.7, 0.6, 0.5, 0.45};
	return by_hour[(int)fmod(hours, 24)];
}

/* The week starts on Monday. Working days have three rush periods. */
static double highway_load(double hours)
{
	const double night = 0.02, weekend = 0.25, normal = 0.5, rush = 1;
	const int hour = (int)fmod(hours, 24);
	if(hour < 6 || hour >= 22)
		return night;
	if(fmod(hours, 7 * 24) >= 5 * 24)
		return weekend;
	return hour == 7 || hour == 8 || hour == 13 || hour == 17 || hour == 18 ? rush : normal;
}

/* It climbs from a fifth of the peak during even hours, and falls back during odd ones. */
static double urban_load(double hours)
{
	return 1 - 0.8 * fabs(fmod(hours, 2) - 1);
}

double mean_interarrival(simtime_t now)
{
	switch(settings.scenario) {
	case DAILY:
		return settings.peak_interarrival / daily_load(now / settings.hour);
	case HIGHWAY:
		return settings.peak_interarrival / highway_load(now / settings.hour);
	case URBAN:
		return settings.peak_interarrival / urban_load(now / settings.hour);
	default:
		return settings.peak_interarrival;
	}
}

/* Storms take every second hour of the fading scenario, and every fifth on the highway. */
double coherence_time(simtime_t now)
{
	const double calm = 300, stormy = 0.5;
	if(settings.scenario != FADING && settings.scenario != HIGHWAY)
		return calm;
	const double cycle = settings.scenario == FADING ? 2 : 5;
	return fmod(now / settings.hour, cycle) >= cycle - 1 ? stormy : calm;
}

/* The topology library is not used, because its geometry is fixed at compile time and its grids must be square. */
unsigned random_neighbour(unsigned cell)
{
	static const int column_steps[] = {1, -1, -1, 0, -1, 0};
	static const int row_steps[] = {0, 0, -1, -1, 1, 1};

	if(settings.scenario == HIGHWAY || n_prc_tot == 1)
		return (cell + (Random() < 0.5 ? 1 : n_prc_tot - 1)) % n_prc_tot;

	const int row = (int)(cell / row_length);
	for(;;) {
		const int direction = RandomRange(0, 5);
		const int y = row + row_steps[direction];
		/* Odd rows sit half a cell further east. */
		const int x = (int)(cell % row_length) + column_steps[direction] + (y != row && row % 2);
		if(x >= 0 && x < (int)row_length && y >= 0 && y * row_length + x < n_prc_tot)
			return y * row_length + x;
	}
}
