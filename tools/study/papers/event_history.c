/* Section 4 of the paper on event-history state saving. */
#include "study/papers/paper.h"

/* The paper fixes the cost of a log, and varies that of an event. It gives none for a restore, which is taken to be a
 * log's, nor for a message. */
#define COSTS(event) "--emulate-costs log=300us,restore=300us,latency=400us,event=" event
#define IN_REGIME AS_IN_PAPERS "--emulate 4 --log-ratio 0 --state-size 8 "
#define ON_THIS_MACHINE TODAY "--state-size 8192 "

enum { MILLION_EVENTS = 31500, CURVES = 1 << SPEED | 1 << EFFICIENCY | 1 << COASTING | 1 << INTERVAL | 1 << LOG_COUNT };

static const char ratio_name[] = "cost of a log over that of an event";
static const char in_regime[] = "Each run commits a million events, as in the paper.";
static const char on_this_machine[] = "States have 8 KB, and each run commits a third of a million events.";

static const struct choice stated_ratios[] = {
    {"0.1", COSTS("3ms")}, {"0.25", COSTS("1.2ms")}, {"0.5", COSTS("600us")}, {"1", COSTS("300us")}, {0}};
static const struct choice real_ratios[] = {
    {"0.1", "--log-ratio 0.1"}, {"0.25", "--log-ratio 0.25"}, {"0.5", "--log-ratio 0.5"}, {"1", "--log-ratio 1"}, {0}};
static const struct choice policies[] = {{"event-history", "--log-policy event-history"},
                                         {"ronngren-ayani", "--log-policy ronngren-ayani"},
                                         {"fleischmann-wilsey", "--log-policy fleischmann-wilsey"},
                                         {0}};

static const struct experiment experiments[] = {
    {
        .name = "phold",
        .title = "PHOLD, 32 LPs on 4 processors",
        .description = in_regime,
        .model = "phold",
        .options = IN_REGIME "--scenario sparse",
        .length_option = "--simulation-time",
        .length = MILLION_EVENTS,
        .repeat = 1,
        .setting_name = ratio_name,
        .settings = stated_ratios,
        .methods = policies,
        .curves = CURVES,
    },
    {
        .name = "hot-spots",
        .title = "Hot spots, 32 LPs on 4 processors",
        .description = "The paper does not say where its four hot spots run. Here each processor has one.",
        .model = "phold",
        .options = IN_REGIME "--scenario hot-spots --hot-stride 8",
        .length_option = "--simulation-time",
        .length = MILLION_EVENTS,
        .repeat = 1,
        .goes_aside = true,
        .setting_name = ratio_name,
        .settings = stated_ratios,
        .methods = policies,
        .curves = CURVES,
    },
    {
        .name = "phold-today",
        .title = "PHOLD on this machine",
        .description = on_this_machine,
        .model = "phold",
        .options = ON_THIS_MACHINE "--scenario sparse",
        .length_option = "--simulation-time",
        .length = MILLION_EVENTS / 3.0,
        .repeat = 5,
        .setting_name = ratio_name,
        .settings = real_ratios,
        .methods = policies,
        .curves = 1 << SPEED,
    },
    {
        .name = "hot-spots-today",
        .title = "Hot spots on this machine",
        .description = on_this_machine,
        .model = "phold",
        .options = ON_THIS_MACHINE "--scenario hot-spots --hot-stride 8",
        .length_option = "--simulation-time",
        .length = MILLION_EVENTS / 3.0,
        .repeat = 5,
        .setting_name = ratio_name,
        .settings = real_ratios,
        .methods = policies,
        .curves = 1 << SPEED,
    },
    {0},
};

#define OVER_RA "event-history", "ronngren-ayani", NULL
#define OVER_FW "event-history", "fleischmann-wilsey", NULL
#define ON_PHOLD "phold", "phold-today"
#define ON_HOT_SPOTS "hot-spots", "hot-spots-today"

static const struct claim claims[] = {
    {"Speed over ronngren-ayani", "+20 to +26%", SPEED, OVER_RA, ON_PHOLD},
    {"Speed over fleischmann-wilsey", "+12 to +17%", SPEED, OVER_FW, ON_PHOLD},
    {"Speed over ronngren-ayani, hot spots", "+11 to +14%", SPEED, OVER_RA, ON_HOT_SPOTS},
    {"Speed over fleischmann-wilsey, hot spots", "+4 to +15%", SPEED, OVER_FW, ON_HOT_SPOTS},
    {"Efficiency over ronngren-ayani", "+7 to +10%", EFFICIENCY, OVER_RA, ON_PHOLD},
    {"Coasting over ronngren-ayani", "-91 to -38%", COASTING, OVER_RA, ON_PHOLD},
    {"Logs over ronngren-ayani", "+8 to +39%", LOG_COUNT, OVER_RA, ON_PHOLD},
    {"Logs over fleischmann-wilsey", "-31 to -14%", LOG_COUNT, OVER_FW, ON_PHOLD},
    {"Interval of ronngren-ayani, ratio 0.1", "2.21", INTERVAL, "ronngren-ayani", NULL, "0.1", ON_PHOLD},
    {"Interval of ronngren-ayani, ratio 1", "about 5", INTERVAL, "ronngren-ayani", NULL, "1", ON_PHOLD},
    {"Interval of event-history, ratio 0.1", "1.86", INTERVAL, "event-history", NULL, "0.1", ON_PHOLD},
    {"Interval of event-history, ratio 1", "4.36", INTERVAL, "event-history", NULL, "1", ON_PHOLD},
    {"Time that ronngren-ayani loses to saving state", "not given", SAVING_SHARE, "ronngren-ayani", NULL, NULL,
     ON_PHOLD},
    {0},
};

const struct paper event_history_paper = {"event-history", "Event History Based Sparse State Saving in Time Warp",
                                          "Francesco Quaglia", experiments, claims};
