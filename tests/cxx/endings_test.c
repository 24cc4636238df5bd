/* Exceptions that nothing catches, handlers that are left while they throw, and the names in messages. */
#include "cxx.h"

#define HERE BUILT
#define ENDING(name) SCENARIO("endings", name, "")
#define ALL_MODES MODES("--sequential", "--wt 2", "--wt 2 --validate " FORCED, "--wt 1 --tracker=mprotect " FORCED)

static void expect_failure(const char *command, int status, const char *predicate)
{
	for(const char *const *mode = ALL_MODES; *mode; mode++) {
		const struct outcome outcome = simulate(*mode, "%s", command);
		expect_error(&outcome, status, text_of("LP 2 at time 20 (event type 0) %s", predicate));
	}
}

#define UNCAUGHT "did not catch an exception of type "

Test(endings, an_uncaught_exception_fails_its_event_though_main_has_a_catch)
{
	expect_failure(ENDING("uncaught"), 1, UNCAUGHT "shop::SoldOut: no more tea\n");
	expect_failure(ENDING("noexcept"), 1, UNCAUGHT "shop::SoldOut: no more tea\n");
	expect_failure(ENDING("again"), 1, UNCAUGHT "shop::SoldOut: still none\n");
	expect_failure(ENDING("library"), 1, UNCAUGHT "std::out_of_range: vector::");
	expect_failure(ENDING("number"), 1, UNCAUGHT "int\n");
}

Test(endings, terminate_fails_its_event_or_calls_the_models_handler)
{
	expect_failure(ENDING("terminate"), 1, "called std::terminate\n");
	expect_failure(ENDING("own_handler"), 7, "called exit(7)");
}

Test(endings, an_uncaught_exception_of_an_event_that_is_undone_leaves_no_trace)
{
	for(const char *const *mode = MODES("--wt 2 --no-balance", "--wt 4 --no-balance " FORCED); *mode; mode++)
		expect_printed("2000 0\n2000 0\n2000 0\n2000 0\n", *mode, ENDING("doomed"));
}

/* One in eight of an LP's 2,000 events adds the one exception that is in flight. */
Test(endings, an_event_that_is_left_within_a_catch_and_a_throw_runs_again_afresh)
{
	for(const char *const *mode = ALL_MODES; *mode; mode++)
		expect_printed("2000 250\n2000 250\n2000 250\n2000 250\n", *mode, ENDING("parked"));
}

Test(endings, messages_and_inspect_give_demangled_names)
{
	expect_failure(ENDING("crash"), 1, "had a segmentation fault in shop::Counter::serve(std::string const&)\n");
	const struct outcome outcome = simulate("--wt 2 --no-balance", ENDING("global"));
	expect_error(&outcome, 0, "the global variable shop::customers in shop::Counter::serve(");
	must(BUILD_DIR "/bin/rewarp inspect " BUILT "/endings | grep '  shop::sell_safely()$'");
}
