/* A paper as `rewarp study --paper` repeats it: its experiments, each an ordinary study of a bundled model, and its
 * claims, each a quantity that those studies measure.
 *
 * A cost in these tables comes from the paper or from a stated measurement, and is never fitted to a claim.
 * All lists end with an entry of zeros.
 */
#pragma once

#include "study/papers/quantities.h"
#include "study/timelines.h"

/* One value of a factor, and the options that stand for it. */
struct choice {
	const char *label, *options;
};

#define CHOICES(...) ((const struct choice[]){__VA_ARGS__, {0}})

struct experiment {
	const char *name; /* of its folder */
	const char *title, *description;
	const char *model, *options;
	const char *length_option; /* its value is `length` times that of --length */
	double length;
	size_t repeat;   /* 1 if its costs are stated, so that its runs repeat exactly */
	bool goes_aside; /* such an experiment may use a second core, while the others of its kind run */

	/* Every method runs under every setting. */
	const char *setting_name;
	const struct choice *settings, *methods;

	unsigned timelines; /* a bit for each `enum timeline`, drawn for every setting */
	unsigned curves; /* a bit for each `enum quantity`, drawn against the settings, whose labels are then numbers */
};

struct claim {
	const char *text, *in_paper;
	enum quantity quantity;
	const char *method, *baseline; /* without a baseline, it is about the quantity itself */
	const char *setting;           /* NULL for all of them */
	const char *in_regime, *today; /* the names of experiments; the second may be NULL */
};

struct paper {
	const char *name, *title, *authors;
	const struct experiment *experiments;
	const struct claim *claims;
};

extern const struct paper *const papers[];

/* The papers' simulators bind LPs to processors, and let each run ahead without limit. */
#define AS_IN_PAPERS "--no-balance --window 1e9 "

/* The three papers on pcs log whole chunks, and state neither a hand-off delay nor their costs. Table 1 of the
 * autonomic one has 6,400 s for a sequential run of about 157 million events, which makes 40 us. The other costs keep
 * the proportions that pcs has on today's processors: tracking adds a twentieth, and a log of 10 KB takes three
 * quarters of an event. The latency is that of MPI within a machine. */
#define PCS_COSTS(per_byte)                                                                                            \
	"--emulate-costs event=40us,tracking=2us,latency=2us,log=" per_byte "/B,restore=" per_byte "/B "
#define PCS_ENGINE AS_IN_PAPERS "--handoff-delay 0 --grain chunk "
#define PCS_AS_IN_PAPERS PCS_ENGINE PCS_COSTS("3ns")

#define FLAT_COSTS                                                                                                     \
	" Every event costs 40 us and its tracking 2 us, whatever the load and the weather; only the logs change "     \
	"with those."

#define TODAY "--no-balance "
#define TODAYS_METHODS                                                                                                 \
	{"adaptive", "--log-policy adaptive"},                                                                         \
	{                                                                                                              \
		"sequential", "--sequential"                                                                           \
	}
#define EVOLUTIONARY_AS_IN_PAPER "--log-policy evolutionary --policy-constant worker-period=0.1"
