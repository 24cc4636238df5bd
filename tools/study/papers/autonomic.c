/* Section 4.3 of the paper on autonomic state management. */
#include "study/papers/paper.h"

#define POLICIES                                                                                                       \
	{"autonomic", "--log-policy autonomic"}, {"full", "--log-policy full"},                                        \
	{                                                                                                              \
		"incremental", "--log-policy incremental"                                                              \
	}
#define BASELINES                                                                                                      \
	{"manual marks", "--manual-marks --log-policy incremental"},                                                   \
	{                                                                                                              \
		"static state", "--static-state --log-policy full"                                                     \
	}

static const char shortening[] =
    "An hour of the timetable lasts 3,600 simulated seconds in the paper, which --length 36 gives." FLAT_COSTS;

static const struct experiment experiments[] = {
    {
        .name = "daily",
        .title = "A varying load, 1,024 cells on 32 processors",
        .description = shortening,
        .model = "pcs",
        .options = PCS_AS_IN_PAPERS "--lp 1024 --emulate 32",
        .length_option = "--hour",
        .length = 100,
        .repeat = 1,
        .setting_name = "scenario",
        .settings = CHOICES({"daily", "--scenario daily"}),
        .methods = CHOICES(POLICIES, BASELINES),
        .timelines = 1 << TIMELINE_PROGRESS | 1 << TIMELINE_EVENT_RATE | 1 << TIMELINE_MODE | 1 << TIMELINE_MEMORY,
    },
    {
        .name = "fading",
        .title = "Frequent fading, 1,024 cells on 32 processors",
        .description = shortening,
        .model = "pcs",
        .options = PCS_AS_IN_PAPERS "--lp 1024 --emulate 32",
        .length_option = "--hour",
        .length = 100,
        .repeat = 1,
        .goes_aside = true,
        .setting_name = "scenario",
        .settings = CHOICES({"fading", "--scenario fading"}),
        .methods = CHOICES(POLICIES, BASELINES),
        .timelines = 1 << TIMELINE_PROGRESS | 1 << TIMELINE_EVENT_RATE | 1 << TIMELINE_MODE | 1 << TIMELINE_MEMORY,
    },
    {
        .name = "log-costs",
        .title = "Other costs of a log",
        .description = "The paper does not say what its logs cost. This shows how much that matters, on 64 cells of "
                       "the fading scenario.",
        .model = "pcs",
        .options = PCS_ENGINE "--scenario fading --lp 64 --emulate 8",
        .length_option = "--hour",
        .length = 400,
        .repeat = 1,
        .goes_aside = true,
        .setting_name = "nanoseconds for a byte",
        .settings = CHOICES({"3", PCS_COSTS("3ns")}, {"12", PCS_COSTS("12ns")}, {"48", PCS_COSTS("48ns")}),
        .methods = CHOICES(POLICIES),
        .curves = 1 << SPEEDUP | 1 << SAVING_SHARE,
    },
    {
        .name = "today",
        .title = "64 cells on this machine",
        .description = "The default policy, adaptive, and a sequential run are there for comparison.",
        .model = "pcs",
        .options = TODAY,
        .length_option = "--hour",
        .length = 600,
        .repeat = 10,
        .setting_name = "scenario",
        .settings = CHOICES({"daily", "--scenario daily"}, {"fading", "--scenario fading"}),
        .methods = CHOICES(POLICIES, BASELINES, TODAYS_METHODS),
        .timelines = 1 << TIMELINE_PROGRESS,
    },
    {0},
};

#define DAILY "daily", "daily", "today"
#define FADING "fading", "fading", "today"

static const struct claim claims[] = {
    {"Speed over full logs, daily", "+10 to +14%", SPEED, "autonomic", "full", DAILY},
    {"Speed over full logs, fading", "+11 to +27%", SPEED, "autonomic", "full", FADING},
    {"Speed over incremental logs, daily", "+10 to +14%", SPEED, "autonomic", "incremental", DAILY},
    {"Speed over incremental logs, fading", "+11 to +27%", SPEED, "autonomic", "incremental", FADING},
    {"Speed over manual marks, daily", "-20 to -10%", SPEED, "autonomic", "manual marks", DAILY},
    {"Speed over manual marks, fading", "-20 to -10%", SPEED, "autonomic", "manual marks", FADING},
    {"Speed over a static state, daily", "+35 to +40%", SPEED, "autonomic", "static state", DAILY},
    {"Speed over a static state, fading", "+35 to +40%", SPEED, "autonomic", "static state", FADING},
    {"Speedup, daily", "25.6", SPEEDUP, "autonomic", NULL, DAILY},
    {"Speedup, fading", "40", SPEEDUP, "autonomic", NULL, FADING},
    {"Bytes logged, over full logs, daily", "fewer", LOGGED_BYTES, "autonomic", "full", DAILY},
    {"Bytes logged, over full logs, fading", "fewer", LOGGED_BYTES, "autonomic", "full", FADING},
    {"Time that full logs lose to saving state, daily", "not given", SAVING_SHARE, "full", NULL, DAILY},
    {"Time that full logs lose to saving state, fading", "not given", SAVING_SHARE, "full", NULL, FADING},
    {0},
};

const struct paper autonomic_paper = {"autonomic", "Autonomic State Management for Optimistic Simulation Platforms",
                                      "Alessandro Pellegrini, Roberto Vitali and Francesco Quaglia", experiments,
                                      claims};
