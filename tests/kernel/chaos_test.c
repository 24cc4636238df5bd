/* Random models in random modes, against the reference simulator. REWARP_TEST_CHAOS=FIRST-LAST picks the seeds,
 * and REWARP_TEST_CHAOS_MODE one mode for all of them. */
#include "modes.h"
#include "support/chance.h"

#define PICK(chance, ...)                                                                                              \
	((const char *[]){__VA_ARGS__}[chance_below(chance, COUNT_OF(((const char *[]){__VA_ARGS__})))])

/* What the reference simulator says of a model. */
struct verdict {
	char digest[17];
	int shares_memory;
	double cut_step;
};

static void draw_mode(uint64_t *chance, const struct verdict *verdict, bool has_lookahead, bool may_have_ranks,
                      char *mode, size_t size)
{
	const char *fixed = getenv("REWARP_TEST_CHAOS_MODE");
	if(fixed || !chance_below(chance, 3)) {
		snprintf(mode, size, "%s",
		         fixed ? fixed
		               : PICK(chance, "", "--wt 4 --no-balance", "--wt 1 --force-rollback 0.5",
		                      "--wt 3 --force-rollback 0.1"));
		return;
	}
	const bool has_ranks = may_have_ranks && !chance_below(chance, 4);
	const char *ranks = has_ranks ? PICK(chance, "ranks=2", "ranks=3", "tcp=2") : "";
	const char *sync = PICK(chance, "", "", "", "", "--sync=conservative", "--sync=arrival-pattern",
	                        "--sync=global-order", "--sync=local-order --sync-threshold 0.3");
	const bool logs = !strstr(sync, "conservative") && chance_below(chance, 8);
	const char *tracker = PICK(chance, "", "", "", "", "--tracker=mprotect", "--tracker=userfaultfd", "--validate");
	const char *policy =
	    PICK(chance, "adaptive", "autonomic", "full", "incremental", "incremental", "evolutionary", "q-learning",
	         "evolutionary --policy-constant worker-period=0.0001", "q-learning --policy-constant measured-loss=1",
	         "event-history", "ronngren-ayani", "fleischmann-wilsey");
	const char *interval = PICK(chance, "", "", "--p 1", "--p 5");
	const char *rollbacks = PICK(chance, "", "--force-rollback 0.05", "--force-rollback 0.3", "--force-rollback 1");
	const char *extra =
	    PICK(chance, "", "", "", "--window 0.3", "--window 1e9", verdict->cut_step > 0 ? "" : "--cut-every 2.5");
	const char *balance = PICK(chance, "", "--no-balance");
	const int length =
	    snprintf(mode, size, "%s --wt %d %s %s %s %s", ranks, 1 + (int)chance_below(chance, has_ranks ? 2 : 4),
	             balance, sync, has_lookahead ? "--lookahead 0.25" : "", extra);
	if(logs)
		snprintf(mode + length, size - length, " %s --log-policy=%s %s %s", tracker, policy, interval,
		         rollbacks);
}

/* The seed fixes the whole interleaving, so a failure repeats. */
static void draw_emulation(uint64_t *chance, unsigned seed, char *mode, size_t size)
{
	snprintf(mode, size, " --emulate %s --emulate-costs event=%s,latency=%s,log=%s,jitter=1,seed=%u",
	         PICK(chance, "3", "4", "9", "17", "60"), PICK(chance, "100ns", "5us", "200us"),
	         PICK(chance, "0", "300ns", "10us+1ns/B", "1ms"), PICK(chance, "0", "20us"), seed);
}

static void try_seed(unsigned seed, bool is_emulated)
{
	uint64_t chance = ~(uint64_t)seed;
	const char *api = PICK(&chance, "classic", "v3"), *lookahead = PICK(&chance, "", "", "LOOKAHEAD=1");
	const struct outcome reference = shell("CHAOS=%u %s " HERE "/chaos-reference %s", seed, lookahead, api);
	expect_output(&reference, "LP 0");
	struct verdict verdict;
	cr_assert(sscanf(reference.err, "%16s %d %lf", verdict.digest, &verdict.shares_memory, &verdict.cut_step) == 3);

	char mode[512];
	draw_mode(&chance, &verdict, *lookahead, !is_emulated && !verdict.shares_memory, mode, sizeof mode);
	if(is_emulated)
		draw_emulation(&chance, seed, mode + strlen(mode), sizeof mode - strlen(mode));
	if(verdict.cut_step > 0)
		snprintf(mode + strlen(mode), sizeof mode - strlen(mode), " --cut-every %.17g", verdict.cut_step);
	const struct outcome run = simulate(mode, "CHAOS=%u %s " HERE "/chaos-%s", seed, lookahead, api);
	cr_expect(run.status == 0 && !strcmp(run.out, reference.out) &&
	              !strcmp(statistic_text(&run, "digest"), verdict.digest),
	          "this differs from chaos-reference:\n%s\n%s", run.command, run.err);
}

static void try_seeds(bool is_emulated)
{
	unsigned first = 1, last = is_long_run() ? 5000 : 120;
	const char *range = getenv("REWARP_TEST_CHAOS");
	if(range)
		cr_assert(sscanf(range, "%u-%u", &first, &last) == 2);
	for(unsigned seed = first; seed <= last; seed++)
		try_seed(seed, is_emulated);
}

Test(chaos, a_random_model_in_a_random_mode_gives_the_reference_result)
{
	try_seeds(false);
}

Test(chaos, so_it_does_in_a_random_interleaving_of_emulated_workers)
{
	try_seeds(true);
}
