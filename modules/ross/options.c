/* ROSS's own options. */
#include "ross/parser.h"

extern unsigned nkp_per_pe;

static unsigned seeds[4], core_seeds[4];

/* clang-format off */
#define IGNORED(type, name) {TWOPTTYPE_##type, name, "", NULL}
/* clang-format on */

static const tw_optdef standard_options[] = {
    TWOPT_GROUP("ROSS"),
    TWOPT_UINT("synch", g_tw_synchronization_protocol, "1 runs sequentially, and any other protocol on all cores"),
    TWOPT_UINT("nkp", nkp_per_pe, "the number of KPs, which shows in tw_now after the run"),
    TWOPT_DOUBLE("end", g_tw_ts_end, "the simulated time at which events are dropped"),
    TWOPT_DOUBLE("cons-lookahead", g_tw_lookahead, "g_tw_lookahead, which models add to their delays"),
    TWOPT_UINT("rng-seed1", seeds[0], "the model's seeds: give all four, or none"),
    TWOPT_UINT("rng-seed2", seeds[1], ""),
    TWOPT_UINT("rng-seed3", seeds[2], ""),
    TWOPT_UINT("rng-seed4", seeds[3], ""),
    TWOPT_UINT("core-rng-seed1", core_seeds[0], "the seeds that break ties: give all four, or none"),
    TWOPT_UINT("core-rng-seed2", core_seeds[1], ""),
    TWOPT_UINT("core-rng-seed3", core_seeds[2], ""),
    TWOPT_UINT("core-rng-seed4", core_seeds[3], ""),

    TWOPT_GROUP("ROSS's tuning, which is accepted and has no effect"),
    TWOPT_UINT("batch", g_tw_mblock, ""),
    TWOPT_UINT("extramem", g_tw_events_per_pe_extra, ""),
    TWOPT_UINT("gvt-interval", g_tw_gvt_interval, ""),
    TWOPT_ULONGLONG("max-opt-lookahead", g_tw_max_opt_lookahead, ""),
    TWOPT_ULONGLONG("clock-rate", g_tw_clock_rate, ""),
    IGNORED(UINT, "buddy-size"),
    IGNORED(UINT, "lz4-knob"),
    IGNORED(UINT, "avl-size"),
    IGNORED(UINT, "read-buffer"),
    IGNORED(UINT, "send-buffer"),
    IGNORED(DOUBLE, "report-interval"),

    TWOPT_GROUP("ROSS's instrumentation, which is accepted and writes nothing"),
    IGNORED(UINT, "engine-stats"),
    IGNORED(UINT, "model-stats"),
    IGNORED(UINT, "num-gvt"),
    IGNORED(ULONGLONG, "rt-interval"),
    IGNORED(DOUBLE, "vt-interval"),
    IGNORED(DOUBLE, "vt-samp-end"),
    IGNORED(UINT, "pe-data"),
    IGNORED(UINT, "kp-data"),
    IGNORED(UINT, "lp-data"),
    IGNORED(UINT, "event-trace"),
    IGNORED(CHAR, "stats-prefix"),
    IGNORED(CHAR, "stats-path"),
    IGNORED(UINT, "buffer-size"),
    IGNORED(UINT, "buffer-free"),
    IGNORED(UINT, "disable-output"),
    IGNORED(UINT, "sample-count"),
    TWOPT_END(),
};

static void choose_seeds(tw_rng *generator, const char *name, const unsigned given[4], const int32_t *models,
                         const int32_t *usual)
{
	const int count = !!given[0] + !!given[1] + !!given[2] + !!given[3];
	if(count % 4)
		ross_refuse_usage("--%s1 to --%s4 must all be given, and none may be 0", name, name);
	ross_set_seeds(generator, count ? given : (const uint32_t *)(models ?: usual));
}

void ross_parse_options(int *count, char ***arguments)
{
	tw_opt_add(standard_options);
	if(count && arguments)
		ross_parse(count, *arguments);
	if(g_tw_synchronization_protocol > SEQUENTIAL_ROLLBACK_CHECK)
		ross_refuse_usage("--synch must be from 0 to %d", SEQUENTIAL_ROLLBACK_CHECK);
	ross_world.is_sequential = g_tw_synchronization_protocol == SEQUENTIAL;
	choose_seeds(&ross_world.generator, "rng-seed", seeds, g_tw_rng_seed,
	             (const int32_t[]){11111111, 22222222, 33333333, 44444444});
	choose_seeds(&ross_world.core_generator, "core-rng-seed", core_seeds, g_tw_core_rng_seed,
	             (const int32_t[]){55555555, 66666666, 77777777, 88888888});
}
