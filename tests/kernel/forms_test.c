/* Each form of models/forms.h, as gcc and clang compile it, against the same code on a sequential engine of the tests.
 * A form's name begins with how it should be treated. */
#include "modes.h"

#define MODELS PROJECT "/tests/kernel/models/"
#define MAIN MODELS "forms_main.c"
#define EMULATED "--emulate 4 --no-balance --emulate-costs event=20us,latency=1us,jitter=1 "

enum { FEW = 16, RARE = 60 }; /* of 4,000 events */

static bool is_treated_as(const struct outcome *run, const char *form)
{
	const json_t *variables = find_statistic(run, "shared_memory");
	for(size_t i = 0; i < json_array_size(variables); i++) {
		const json_t *treatments = json_object_get(json_array_get(variables, i), "treatments");
		for(size_t k = 0; k < json_array_size(treatments); k++) {
			const char *treatment = json_string_value(json_array_get(treatments, k));
			if(strncmp(form, treatment, strlen(treatment)) == 0)
				return true;
		}
	}
	return false;
}

/* AddressSanitizer cannot clear the red zones of frames that a jump leaves on a coroutine's stack. */
static bool is_beyond_the_sanitizer(const char *form)
{
	return strstr(form, "on_a_switch") && is_sanitized() && !has_thread_sanitizer();
}

static void try_form(const char *form, const char *build, const char *mode)
{
	if(is_beyond_the_sanitizer(form))
		return;
	const struct outcome reference = shell("./reference %s", form), run = simulate(mode, "./forms %s", form);
	cr_expect(!reference.status && !run.status && strcmp(run.out, reference.out) == 0,
	          "%s differs under %s, with %s:\n%s", form, build, mode, run.err);
	if(strncmp(form, "depends", strlen("depends")) == 0)
		return;
	const bool is_rare = strncmp(form, "rare", strlen("rare")) == 0;
	cr_expect(statistic(&run, "events.alone") <= (is_rare ? RARE : FEW) && (is_rare || is_treated_as(&run, form)) &&
	              !strstr(run.err, "one thread"),
	          "%s is not parallel under %s, with %s:\n%s", form, build, mode, run.err);
}

static void try_build(const char *file, const char *compiler, const char *flags)
{
	char build[100];
	snprintf(build, sizeof build, "%s %s", compiler, flags);
	must("%s -c -I" PROJECT "/tools/workloads/floor " MODELS "%s.c " MAIN " && %s -w -I" PROJECT
	     "/tools/workloads/floor %s.o forms_main.o " MODELS "heap_engine.c -lm -o reference",
	     build, file, compiler, file);
	must(BUILD_DIR "/bin/rewarp-cc --api=v3 --cc=%s " MODELS "%s.c " MAIN " -o forms", build, file);
	char *names = strdup(must("./reference"));
	unsigned count = 0;
	for(char *rest = names, *form; (form = strsep(&rest, "\n")) && *form; count++) {
		try_form(form, build, count % 2 ? EMULATED : EMULATED "--force-rollback 0.2");
		if(strcmp(file, "forms_loops") == 0)
			try_form(form, build, EMULATED "--p 10 --force-rollback 0.1"); /* it coasts */
	}
	cr_assert_gt(count, 15);
	free(names);
}

static void try_compiler(const char *file, const char *compiler)
{
	enter_scratch_folder();
	try_build(file, compiler, "-O0");
	try_build(file, compiler, "-O2");
	if(__builtin_cpu_supports("fma") && __builtin_cpu_supports("avx2"))
		try_build(file, compiler, "-O3 -mfma -mavx2");
	if(!is_long_run())
		return;
	try_build(file, compiler, "-O1");
	try_build(file, compiler, "-O3");
	try_build(file, compiler, "-Os -fno-pie");
	try_build(file, compiler, "-O2 -fno-pie");
	try_build(file, compiler, "-O2 -fPIC -fno-plt -D_FORTIFY_SOURCE=2 -fstack-protector-strong");
}

Test(forms, what_gcc_makes_of_them_gives_the_sequential_result_and_stays_parallel)
{
	try_compiler("forms", "gcc");
}

Test(forms, so_does_what_clang_makes_of_them)
{
	try_compiler("forms", "clang");
}

Test(forms, so_do_the_loops_that_gcc_makes)
{
	try_compiler("forms_loops", "gcc");
}

Test(forms, so_do_the_loops_that_clang_makes)
{
	try_compiler("forms_loops", "clang");
}

/* Such as "load:owned delivered:tally", in the order of the statistics. */
static const char *listed(const struct outcome *run)
{
	static char text[512];
	size_t i, length = 0;
	json_t *variable;
	json_array_foreach(find_statistic(run, "shared_memory"), i, variable)
	{
		const char *treatment = json_string_value(json_array_get(json_object_get(variable, "treatments"), 0));
		length += snprintf(text + length, sizeof text - length, "%s%s:%s", i ? " " : "",
		                   json_string_value(json_object_get(variable, "name")), treatment ?: "alone");
	}
	return text;
}

Test(advice, the_statistics_and_check_name_each_treatment_and_put_the_costly_variable_first)
{
	static const char expected[] =
	    "longest_delay:alone by_hops:tally delivered:tally load:owned samples:scratch total_delay:tally";
	const struct outcome run = simulate(EMULATED "--verbose info", "LPS=64 HORIZON=200 " HERE "/tallies");
	cr_expect(strstr(listed(&run), "longest_delay:alone ") == listed(&run), "%s", listed(&run));
	expect_error(&run, 0, "owned by one LP: load; scratch: samples; tallies: ");

	const struct outcome check = simulate("--check", "LPS=64 HORIZON=200 " HERE "/tallies");
	cr_expect_str_eq(listed(&check), expected);
	expect_error(&check, 1, "longest_delay would make about");
}

Test(advice, a_source_of_ids_is_never_called_a_tally)
{
	enter_scratch_folder();
	must(BUILD_DIR "/bin/rewarp-cc --api=v3 " MODELS "forms.c " MAIN " -o forms");
	for(const char *const *form = MODES("depends_id", "depends_fetched"); *form; form++) {
		for(const char *const *mode = MODES(EMULATED, "--check"); *mode; mode++) {
			const struct outcome run = simulate(*mode, "./forms %s", *form);
			cr_expect(strstr(listed(&run), ":alone") && !strstr(run.err, "tallies"), "%s: %s", *form,
			          run.err);
		}
	}
}

Test(packets, a_heap_that_they_have_left_may_become_tiny_while_its_lp_has_logs)
{
	enter_scratch_folder();
	must(BUILD_DIR "/bin/rewarp-cc " MODELS "stateless.c -o stateless");
	for(int seed = 1; seed <= 4; seed++) {
		char command[100];
		snprintf(command, sizeof command, "./stateless --lp 16 --simulation-time 150 --seed %d", seed);
		expect_one_result(MODES(EMULATED, EMULATED "--p 1"), command);
	}
}

/* All of its additions would take 200 MB, and the stated costs let no barrier come by the clock. */
Test(tallies, additions_that_wait_take_bounded_memory)
{
	enter_scratch_folder();
	must(BUILD_DIR "/bin/rewarp-cc -O2 " MODELS "spectrum.c -o spectrum");
	const char *const command = "./spectrum --lp 100 --simulation-time 64 --cut-every 64";
	const struct outcome reference = simulate("--sequential", "%s", command),
	                     run = simulate("--emulate 2 --no-balance --emulate-costs event=100ns,latency=100ns", "%s",
	                                    command);
	expect_output(&run, reference.out);
	cr_expect_lt(statistic(&run, "events.alone"), FEW);
	if(!is_sanitized())
		cr_expect_lt(statistic(&run, "memory.peak_bytes"), 64 << 20);
}

Test(advice, what_a_library_is_given_gets_the_blame_for_its_page)
{
	enter_scratch_folder();
	must(BUILD_DIR "/bin/rewarp-cc --api=v3 " MODELS "forms.c " MAIN " -o forms");
	const struct outcome run = simulate(EMULATED, "./forms depends_library");
	expect_error(&run, 0, "passes the global variable all to a library");
}
