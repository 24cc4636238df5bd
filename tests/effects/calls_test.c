/* A model's own calls of libc. */
#include "effects.h"

#include <stdint.h>

#define CALLS(name) "SCENARIO=" name " " BUILD_DIR "/tests/effects/calls"

TestSuite(calls, .init = enter_workshop);

Test(calls, inline_stdio_prints_in_order_and_in_parallel)
{
	expect_parallel(CALLS("print-unlocked"));
}

/* 64-bit FNV-1a, as docs/statistics.md defines the digest. */
static uint64_t hash(uint64_t state, const void *bytes, size_t size)
{
	for(size_t i = 0; i < size; i++)
		state = (state ^ ((const unsigned char *)bytes)[i]) * 1099511628211U;
	return state;
}

#define HASH_OF_NOTHING 14695981039346656037U

static void expect_output_digest(const char *mode, const char *command, bool lps_have_files)
{
	const struct outcome outcome = simulate(mode, "%s" SHORT_RUN, command);
	expect_status(&outcome, 0);
	uint64_t digest = hash(HASH_OF_NOTHING, outcome.out, strlen(outcome.out));
	for(const char *line = outcome.out; lps_have_files && *line; line = strchr(line, '\n') + 1) {
		unsigned lp, count;
		char text[16];
		cr_assert_eq(sscanf(line, "LP %u had %u", &lp, &count), 2);
		uint64_t own = hash(HASH_OF_NOTHING, &lp, 4);
		for(unsigned i = 1; i <= count; i++)
			own = hash(own, text, sprintf(text, "%9u\n", i));
		digest += own;
	}
	cr_expect_eq(strtoull(statistic_text(&outcome, "output_digest"), NULL, 16), digest, "in mode %s", mode);
	cr_expect(strstr(outcome.err, statistic_text(&outcome, "output_digest")), "%s", outcome.err);
}

Test(calls, the_output_digest_is_what_the_manual_says_in_every_mode)
{
	const char *const *modes = MODES("--sequential", "--wt 2 " FORCED, "--check", "ranks=2 --wt 1");
	for(; *modes; modes++) {
		if(strncmp(*modes, "ranks", 5) == 0 && attempt("command -v mpirun").status)
			continue;
		expect_output_digest(*modes, CALLS("print-unlocked"), false);
		expect_output_digest(*modes, CALLS("own-file"), true);
	}
}

Test(calls, a_barrier_never_writes_the_buffer_that_a_model_gave_to_setvbuf)
{
	expect_some_alone(CALLS("own-file"));
}

Test(calls, input_is_read_once_however_the_function_is_reached)
{
	expect_some_alone(CALLS("read-unlocked"));
	expect_some_alone(CALLS("pointer"));
	expect_some_alone(CALLS("dlsym"));
}

Test(calls, a_system_call_without_libc_runs_alone_and_may_write_a_global)
{
	if(is_sanitized())
		cr_skip("nothing is trapped under a sanitizer");
	expect_some_alone(CALLS("system-call"));
}

Test(calls, memory_streams_and_wide_streams_hold_what_committed)
{
	expect_some_alone(CALLS("open_memstream"));
	expect_some_alone(CALLS("fmemopen"));
	expect_some_alone(CALLS("wide"));
}

Test(calls, dates_are_converted_in_parallel)
{
	expect_parallel("TZ=CET-1CEST,M3.5.0,M10.5.0/3 " CALLS("dates"));
}

Test(calls, an_lps_own_tree_and_table_roll_back)
{
	expect_parallel(CALLS("own-tree"));
	expect_parallel(CALLS("own-table"));
}

Test(calls, a_common_tree_and_the_one_table_are_shared_memory)
{
	expect_some_alone(CALLS("common-tree"));
	expect_some_alone(CALLS("common-table"));
}

Test(calls, blocks_that_libc_hands_over_roll_back)
{
	expect_parallel(CALLS("blocks"));
}

Test(calls, mappings_are_shared_memory)
{
	expect_some_alone(CALLS("mappings"));
}

Test(calls, a_mutex_rolls_back_in_an_lps_heap_and_is_an_effect_elsewhere)
{
	expect_parallel(CALLS("own-mutex"));
	expect_some_alone(CALLS("common-mutex"));
}

Test(calls, a_wait_that_cannot_end_and_a_crash_under_a_lock_give_a_message)
{
	for(const char *const *mode = MODES("--sequential", "--wt 2 --no-balance"); *mode; mode++) {
		struct outcome outcome = simulate(*mode, CALLS("kept-mutex") SHORT_RUN " --event-timeout 0.1");
		expect_error(&outcome, 1, "has waited in pthread_mutex_lock for 0.1 seconds");
		outcome = simulate(*mode, CALLS("semaphore") SHORT_RUN " --event-timeout 0.1");
		expect_error(&outcome, 1, "has waited in sem_wait");
		outcome = simulate(*mode, CALLS("crash") SHORT_RUN);
		expect_error(&outcome, 1, "LP 7 at time 0 (event type 0) had a segmentation fault");
	}
}

Test(calls, libc_is_guarded_when_it_uses_another_lps_memory)
{
	must(LINK "-fno-builtin " MODELS "/ring.c " MODELS "/guarded.c");
	expect_some_alone("./a.out");
	must(LINK "-fno-builtin -D_FORTIFY_SOURCE=2 " MODELS "/ring.c " MODELS "/guarded.c");
	expect_some_alone("./a.out");
}

Test(calls, a_static_program_does_the_same)
{
	if(is_sanitized())
		cr_skip("a sanitizer's runtime is a shared library");
	must(LINK "-static -D_GNU_SOURCE " MODELS "/ring.c " MODELS "/calls.c");
	expect_parallel("SCENARIO=print-unlocked ./a.out");
	expect_parallel("SCENARIO=own-tree ./a.out");
	expect_parallel("SCENARIO=blocks ./a.out");
	expect_some_alone("SCENARIO=pointer ./a.out");
	expect_some_alone("SCENARIO=system-call ./a.out");
}

Test(calls, the_link_names_each_effect_once_and_only_where_events_can_reach_it)
{
	write_file("model.c", "#include \"ring.h\"\n#include <unistd.h>\n"
	                      "void unused(void) { sync(); }\n"
	                      "__attribute__((noinline)) void inner(struct lp *lp) { rewind(lp->stream); alarm(0); }\n"
	                      "static unsigned long step(struct lp *lp) { rewind(lp->stream); inner(lp); return 0; }\n"
	                      "const struct scenario scenarios[] = {{\"\", step}, {0}};\n");
	cr_expect_str_eq(must(LINK MODELS "/ring.c model.c"),
	                 "rewarp-cc: note: step calls rewind: an event that does so runs alone\n"
	                 "rewarp-cc: note: inner calls alarm: an event that does so runs alone\n");
	cr_expect(strstr(must(BUILD_DIR "/bin/rewarp inspect a.out"), "runs alone: calls sync\n"));
}

Test(calls, under_the_state_library_clang_keeps_a_small_block_in_the_heap)
{
	write_file("state.c", "#include <rewarp/state.h>\n#include <stdlib.h>\nstatic long *count;\n"
	                      "static void start(void *unused) { count = malloc(sizeof *count); *count = 0; }\n"
	                      "static void add(void *unused) { ++*count; }\n"
	                      "int main(void) { rewarp_state_start(NULL, NULL);\n"
	                      "struct rewarp_state *lp = rewarp_state_create(start, NULL);\n"
	                      "rewarp_state_run(lp, 1, add, NULL); rewarp_state_restore(lp, 1); return *count; }\n");
	if(is_sanitized())
		cr_skip("the runtime needs its own compiler's sanitizer");
	must(LINK "--api=state --cc=clang state.c && ./a.out");
}
