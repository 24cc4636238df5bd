/* Section 3 of the paper on probabilistic synchronisation. It states no costs, and its events differ widely, so these
 * emulations measure theirs. */
#include "study/papers/paper.h"

#define MESH "--lookahead 0.0001 --no-balance "
#define HEURISTICS                                                                                                     \
	{"arrival-pattern", "--sync arrival-pattern"}, {"global-order", "--sync global-order"},                        \
	{                                                                                                              \
		"local-order", "--sync local-order"                                                                    \
	}
#define SCHEMES {"conservative", "--sync conservative"}, {"optimistic", "--window 1e9"}, HEURISTICS

static const char rate_name[] = "requests a second";
static const struct choice rates[] = {
    {"1", "--packet-rate 1"}, {"10", "--packet-rate 10"}, {"100", "--packet-rate 100"}, {0}};

static const struct experiment experiments[] = {
    {
        .name = "rates",
        .title = "57 nodes on 12 processors",
        .description =
            "The threshold is 0.01. The paper trains its heuristics beforehand; here they learn during the run.",
        .model = "mesh",
        .options = MESH "--emulate 12",
        .length_option = "--requests",
        .length = 1000,
        .repeat = 2,
        .setting_name = rate_name,
        .settings = rates,
        .methods = CHOICES(SCHEMES),
        .curves = 1 << SPEEDUP | 1 << EFFICIENCY,
    },
    {
        .name = "thresholds",
        .title = "Other thresholds",
        .description = "There is one request a second.",
        .model = "mesh",
        .options = MESH "--emulate 12 --packet-rate 1",
        .length_option = "--requests",
        .length = 500,
        .repeat = 2,
        .setting_name = "threshold",
        .settings = CHOICES({"0.0001", "--sync-threshold 0.0001"}, {"0.01", "--sync-threshold 0.01"},
                            {"0.1", "--sync-threshold 0.1"}, {"0.5", "--sync-threshold 0.5"}),
        .methods = CHOICES(HEURISTICS),
        .curves = 1 << SPEEDUP | 1 << EFFICIENCY,
    },
    {
        .name = "workers",
        .title = "Fewer processors",
        .description = "There is one request a second, and the threshold is 0.0001.",
        .model = "mesh",
        .options = MESH "--packet-rate 1 --sync-threshold 0.0001",
        .length_option = "--requests",
        .length = 500,
        .repeat = 2,
        .setting_name = "processors",
        .settings = CHOICES({"2", "--emulate 2"}, {"4", "--emulate 4"}, {"8", "--emulate 8"}, {"12", "--emulate 12"}),
        .methods = CHOICES({"local-order", "--sync local-order"}),
        .curves = 1 << SPEEDUP,
    },
    {
        .name = "today",
        .title = "57 nodes on this machine",
        .description = "The default scheme, which limits its optimism, and a sequential run are there for comparison.",
        .model = "mesh",
        .options = MESH,
        .length_option = "--requests",
        .length = 1000,
        .repeat = 5,
        .setting_name = rate_name,
        .settings = rates,
        .methods = CHOICES(SCHEMES, {"default", ""}, {"sequential", "--sequential"}),
        .curves = 1 << SPEEDUP,
    },
    {0},
};

static const struct claim claims[] = {
    {"arrival-pattern's speed over conservative", "higher", SPEED, "arrival-pattern", "conservative", "1", "rates",
     "today"},
    {"global-order's speed over conservative", "higher", SPEED, "global-order", "conservative", "1", "rates", "today"},
    {"local-order's speed over conservative", "higher", SPEED, "local-order", "conservative", "1", "rates", "today"},
    {"local-order's speed over global-order", "higher", SPEED, "local-order", "global-order", "1", "rates", "today"},
    {"local-order's speedup, 1 request a second", "3 to 3.5", SPEEDUP, "local-order", NULL, "1", "rates", "today"},
    {"The same, over the thresholds", "up to 3.5", SPEEDUP, "local-order", NULL, NULL, "thresholds", NULL},
    {"local-order's speedup, 100 requests a second", "6.5", SPEEDUP, "local-order", NULL, "100", "rates", "today"},
    {"Speedup of unlimited optimism", "not given", SPEEDUP, "optimistic", NULL, NULL, "rates", "today"},
    {0},
};

const struct paper synchronisation_paper = {
    "synchronisation",
    "Behavior-aware Probabilistic Synchronization in Parallel Simulations and the Influence of the Simulation Model",
    "Mirko Stoffers", experiments, claims};
