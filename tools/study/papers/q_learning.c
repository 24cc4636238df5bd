/* Section V of the paper on reinforcement learning. */
#include "study/papers/paper.h"

/* Rush hours fill 30% of the channels, with calls of a minute. */
#define CALLS "--ta 0.2 --ta-duration 60 "
#define AGENT "--log-policy q-learning --policy-constant measured-loss=1 "
#define POLICIES                                                                                                       \
	{"q-learning", AGENT}, {"forced full", AGENT "--policy-constant modes=1"},                                     \
	    {"forced incremental", AGENT "--policy-constant modes=2"}, {"expected loss", "--log-policy q-learning"},   \
	{                                                                                                              \
		"evolutionary", EVOLUTIONARY_AS_IN_PAPER                                                               \
	}

static const struct choice highway[] = {{"highway", "--scenario highway"}, {0}};

static const struct experiment experiments[] = {
    {
        .name = "regime",
        .title = "A week on the ring highway, 8 cells on 8 processors",
        .description =
            "An hour of the timetable lasts 3,600 simulated seconds in the paper, which --length 12 gives." FLAT_COSTS,
        .model = "pcs",
        .options = PCS_AS_IN_PAPERS CALLS "--emulate 8",
        .length_option = "--hour",
        .length = 300,
        .repeat = 1,
        .setting_name = "scenario",
        .settings = highway,
        .methods = CHOICES(POLICIES),
        .timelines = 1 << TIMELINE_EVENT_RATE | 1 << TIMELINE_PROGRESS | 1 << TIMELINE_COASTING | 1 << TIMELINE_MODE,
    },
    {
        .name = "intervals",
        .title = "From 4 to 1,024 cells on 4 processors",
        .description = "The load is that of a rush hour. The intervals include the logs that the agent takes at "
                       "random, which the paper leaves out.",
        .model = "pcs",
        .options = PCS_AS_IN_PAPERS CALLS "--channels-per-cell 1000 --emulate 4",
        .length_option = "--simulation-time",
        .length = 500,
        .repeat = 1,
        .goes_aside = true,
        .setting_name = "cells",
        .settings =
            CHOICES({"4", "--lp 4"}, {"16", "--lp 16"}, {"64", "--lp 64"}, {"256", "--lp 256"}, {"1024", "--lp 1024"}),
        .methods = CHOICES({"q-learning", AGENT}),
        .curves = 1 << INTERVAL | 1 << EFFICIENCY,
    },
    {
        .name = "today",
        .title = "The highway on this machine",
        .description = "The default policy, adaptive, and a sequential run are there for comparison.",
        .model = "pcs",
        .options = TODAY CALLS,
        .length_option = "--hour",
        .length = 450,
        .repeat = 10,
        .setting_name = "scenario",
        .settings = highway,
        .methods = CHOICES(POLICIES, TODAYS_METHODS),
        .timelines = 1 << TIMELINE_PROGRESS,
    },
    {0},
};

static const struct claim claims[] = {
    {"Speed over evolutionary", "+20%", SPEED, "q-learning", "evolutionary", NULL, "regime", "today"},
    {"Speed over forced full logs", "higher", SPEED, "q-learning", "forced full", NULL, "regime", "today"},
    {"Speed over forced incremental logs", "higher", SPEED, "q-learning", "forced incremental", NULL, "regime",
     "today"},
    {"Speed over learning from the expected loss", "not tried", SPEED, "q-learning", "expected loss", NULL, "regime",
     "today"},
    {"Interval with 4 cells", "short", INTERVAL, "q-learning", NULL, "4", "intervals", NULL},
    {"Interval with 1,024 cells", "longer, up to 35", INTERVAL, "q-learning", NULL, "1024", "intervals", NULL},
    {0},
};

const struct paper q_learning_paper = {
    "q-learning", "Optimizing Memory Management for Optimistic Simulation with Reinforcement Learning",
    "Alessandro Pellegrini", experiments, claims};
