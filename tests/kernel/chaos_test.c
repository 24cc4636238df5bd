/* Random models in random modes, against the reference simulator. REWARP_TEST_CHAOS=FIRST-LAST picks the seeds,
 * and REWARP_TEST_CHAOS_MODE one mode for all of them. */
#include "modes.h"
#include "support/chance.h"

#include <limits.h>
#include <signal.h>
#include <unistd.h>

#define PICK(chance, ...)                                                                                              \
	((const char *[]){__VA_ARGS__}[chance_below(chance, COUNT_OF(((const char *[]){__VA_ARGS__})))])

/* What the reference simulator says of a model. */
struct verdict {
	char digest[17];
	int shares_memory;
	double cut_step;
};

static unsigned resumed_runs;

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
	/* With no window, a run may undo a thousand events for each that it commits. That is too slow for a sanitizer.
	 */
	const char *wide = is_sanitized() ? "--window 3" : "--window 1e9";
	const char *extra =
	    PICK(chance, "", "", "", "--window 0.3", wide, verdict->cut_step > 0 ? "" : "--cut-every 2.5");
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
	         PICK(chance, "3", "4", "9", "17", "64"), PICK(chance, "100ns", "5us", "200us"),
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

static void try_real_seed(unsigned seed)
{
	try_seed(seed, false);
}

static void try_emulated_seed(unsigned seed)
{
	try_seed(seed, true);
}

/* Returns whether the run got to its end. Without a save, it starts in an empty folder. */
static bool run_for_a_while(uint64_t *chance, const char *model, const char *mode, unsigned attempt,
                            const struct verdict *verdict)
{
	char options[800];
	const bool has_save = !access("save", F_OK);
	snprintf(options, sizeof options, "%s --save ../save --save-every %s %s", mode,
	         PICK(chance, "1e-6", "0.004", "0.02"), has_save ? "--resume ../save" : "");
	must(has_save ? "true" : "rm -rf run && mkdir run");
	const double seconds = 0.005 + (0.05 + 0.002 * attempt * attempt) * chance_unit(chance);
	const struct outcome run =
	    simulate(options, "sh -c 'cd run && exec timeout --foreground --preserve-status -s KILL %.4f env %s >>out'",
	             seconds, model);
	if(run.status == 128 + SIGKILL)
		return false;
	cr_assert(run.status == 0 && !strcmp(statistic_text(&run, "digest"), verdict->digest), "%s\n%s", run.command,
	          run.err);
	resumed_runs += statistic(&run, "events.resumed") > 0;
	return true;
}

static void try_seed_with_kills(unsigned seed)
{
	uint64_t chance = seed * 0x9e3779b97f4a7c15U;
	const char *api = PICK(&chance, "classic", "v3"), *lookahead = PICK(&chance, "", "LOOKAHEAD=1");
	const struct outcome reference =
	    shell("rm -rf save* expected && mkdir expected && cd expected && FILES=1 CHAOS=%u %s " HERE
	          "/chaos-reference %s >out",
	          seed, lookahead, api);
	struct verdict verdict;
	cr_assert(sscanf(reference.err, "%16s %d %lf", verdict.digest, &verdict.shares_memory, &verdict.cut_step) == 3);
	const double cut_step = verdict.cut_step;
	verdict.cut_step = 1; /* so that no mode has cuts of its own */

	char model[PATH_MAX], mode[512];
	snprintf(model, sizeof model, "FILES=1 CHAOS=%u %s " HERE "/chaos-%s", seed, lookahead, api);
	unsigned attempt = 0;
	do {
		draw_mode(&chance, &verdict, *lookahead, false, mode, sizeof mode);
		if(cut_step > 0)
			snprintf(mode + strlen(mode), sizeof mode - strlen(mode), " --cut-every %.17g", cut_step);
	} while(!run_for_a_while(&chance, model, mode, attempt++, &verdict));
	const struct outcome difference = shell("diff -r expected run | head -c 1000");
	cr_assert(!*difference.out, "%s, last with %s:\n%s", model, mode, difference.out);
}

static void try_seeds(void (*try)(unsigned seed), unsigned quick_count, unsigned long_count)
{
	unsigned first = 1, last = is_long_run() ? long_count : quick_count;
	const char *range = getenv("REWARP_TEST_CHAOS");
	if(range)
		cr_assert(sscanf(range, "%u-%u", &first, &last) == 2);
	for(unsigned seed = first; seed <= last; seed++)
		try(seed);
}

Test(chaos, a_random_model_in_a_random_mode_gives_the_reference_result)
{
	try_seeds(try_real_seed, 120, 5000);
}

Test(chaos, so_it_does_in_a_random_interleaving_of_emulated_workers)
{
	try_seeds(try_emulated_seed, 120, 5000);
}

Test(chaos, so_it_does_with_its_files_when_it_is_killed_and_resumed_in_other_modes)
{
	skip_unless_saves_work();
	enter_scratch_folder();
	must("seq 5000 >input");
	try_seeds(try_seed_with_kills, 40, 500);
	cr_assert_gt(resumed_runs, 0);
}
