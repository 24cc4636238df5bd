/* The settings of a run, and what follows from them for all cells alike: the map, the load and the weather.
 * Nothing here changes once the options are parsed. Times are in seconds.
 */
#pragma once

#include <ROOT-Sim.h>

enum scenario { STEADY, DAILY, FADING, HIGHWAY, URBAN };

struct settings {
	enum scenario scenario;
	unsigned channels;
	double peak_interarrival;
	double mean_duration;
	double mean_residence; /* 0 for no hand-offs */
	double handoff_delay;
	double hour; /* how long an hour of the scenario's timetable lasts */
	bool static_state;
	bool manual_marks;
};

extern struct settings settings;

/* The mean time between new calls in a cell. */
double mean_interarrival(simtime_t now);

/* How long a fading coefficient stays valid. */
double coherence_time(simtime_t now);

/* Draws a cell next to `cell`. A lone cell is its own neighbour. */
unsigned random_neighbour(unsigned cell);
