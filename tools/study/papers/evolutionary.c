/* Section 4 of the paper on evolutionary log and restore. */
#include "study/papers/paper.h"

#define POLICIES                                                                                                       \
	{"evolutionary", EVOLUTIONARY_AS_IN_PAPER}, {"reward for each LP", "--log-policy evolutionary"},               \
	{                                                                                                              \
		"autonomic", "--log-policy autonomic"                                                                  \
	}

enum {
	TIMELINES =
	    1 << TIMELINE_EVENT_RATE | 1 << TIMELINE_PROGRESS | 1 << TIMELINE_EFFICIENCY | 1 << TIMELINE_INTERVAL
};

static const struct experiment experiments[] = {
    {
        .name = "highway",
        .title = "A week on the ring highway, 8 cells on 8 processors",
        .description =
            "An hour of the timetable lasts 3,600 simulated seconds in the paper, which --length 8 gives." FLAT_COSTS,
        .model = "pcs",
        .options = PCS_AS_IN_PAPERS "--emulate 8",
        .length_option = "--hour",
        .length = 450,
        .repeat = 1,
        .setting_name = "scenario",
        .settings = CHOICES({"highway", "--scenario highway"}),
        .methods = CHOICES(POLICIES),
        .timelines = TIMELINES,
    },
    {
        .name = "urban",
        .title = "The urban area, 2,048 cells on 24 processors",
        .description = "The paper does not say how long its phases are." FLAT_COSTS,
        .model = "pcs",
        .options = PCS_AS_IN_PAPERS "--lp 2048 --emulate 24",
        .length_option = "--hour",
        .length = 100,
        .repeat = 1,
        .goes_aside = true,
        .setting_name = "scenario",
        .settings = CHOICES({"urban", "--scenario urban"}),
        .methods = CHOICES(POLICIES),
        .timelines = TIMELINES,
    },
    {
        .name = "today",
        .title = "The highway and 64 urban cells on this machine",
        .description = "The default policy, adaptive, and a sequential run are there for comparison.",
        .model = "pcs",
        .options = TODAY,
        .length_option = "--hour",
        .length = 600,
        .repeat = 10,
        .setting_name = "scenario",
        .settings = CHOICES({"highway", "--scenario highway"}, {"urban", "--scenario urban"}),
        .methods = CHOICES(POLICIES, TODAYS_METHODS),
        .timelines = 1 << TIMELINE_PROGRESS,
    },
    {0},
};

static const struct claim claims[] = {
    {"Speed over autonomic, highway", "higher", SPEED, "evolutionary", "autonomic", "highway", "highway", "today"},
    {"The same with a reward for each LP", "not tried", SPEED, "reward for each LP", "autonomic", "highway", "highway",
     "today"},
    {"Speed over autonomic, urban", "+20%", SPEED, "evolutionary", "autonomic", "urban", "urban", "today"},
    {"The same with a reward for each LP", "not tried", SPEED, "reward for each LP", "autonomic", "urban", "urban",
     "today"},
    {"Speedup, highway", "1.5", SPEEDUP, "evolutionary", NULL, "highway", "highway", "today"},
    {"Speedup, urban", "30", SPEEDUP, "evolutionary", NULL, "urban", "urban", "today"},
    {"Time that autonomic loses to saving state, urban", "not given", SAVING_SHARE, "autonomic", NULL, "urban", "urban",
     "today"},
    {0},
};

const struct paper evolutionary_paper = {
    "evolutionary",
    "An Evolutionary Algorithm to Optimize Log/Restore Operations within Optimistic Simulation Platforms",
    "Alessandro Pellegrini, Roberto Vitali and Francesco Quaglia", experiments, claims};
