/* Models that use libraries, linked in each way. */
#include "effects.h"

static void set_up(void)
{
	if(is_sanitized())
		cr_skip("a sanitizer's runtime is a shared library, and replaces the C++ library's allocator");
	enter_workshop();
}

TestSuite(libraries, .init = set_up);

#define RING LINK MODELS "/ring.c " MODELS

Test(libraries, each_lp_draws_from_its_own_gsl_generator_in_parallel)
{
	const char *const *ways =
	    MODES("-lgsl -lgslcblas", "-no-pie -fno-pie -lgsl -lgslcblas", "-lgsl -static",
	          "-Wl,-Bstatic -lgsl -Wl,-Bdynamic", "-Wl,-Bstatic,-lgsl,-Bdynamic", "-l:libgsl.a");
	for(; *ways; ways++) {
		must(RING "/gsl.c %s", *ways);
		expect_parallel("./a.out");
	}
}

Test(libraries, a_librarys_variable_is_watched_wherever_the_linker_puts_it)
{
	for(const char *const *way = MODES("", "-fPIC", "-fuse-ld=gold"); *way; way++) {
		must(RING "/gsl.c -lgsl -lgslcblas %s", *way);
		expect_some_alone("SCENARIO=variable ./a.out");
	}
}

Test(libraries, glibs_containers_roll_back)
{
	must(RING "/glib.c $(pkg-config --cflags --libs glib-2.0)");
	expect_parallel("./a.out");
	must(RING "/glib.c -static $(pkg-config --static --cflags --libs glib-2.0)");
	expect_parallel("./a.out");
}

Test(libraries, a_compressed_file_holds_what_committed)
{
	for(const char *const *way = MODES("-lz", "-static -lz"); *way; way++) {
		must(RING "/zlib.c %s", *way);
		expect_some_alone("./a.out");
	}
}

Test(libraries, the_containers_streams_and_exceptions_of_cxx_roll_back)
{
	must("g++ -O2 -c " MODELS "/containers.cc");
	for(const char *const *way = MODES("-lstdc++", "-l:libstdc++.a", "-static -lstdc++"); *way; way++) {
		must(LINK MODELS "/ring.c containers.o %s", *way);
		expect_parallel("./a.out");
	}
}

Test(libraries, the_model_and_the_engine_may_both_use_jansson)
{
	for(const char *const *way = MODES("-ljansson", "-static -ljansson"); *way; way++) {
		must(RING "/jansson.c %s", *way);
		expect_parallel("./a.out");
	}
}

Test(libraries, an_event_that_uses_openmp_runs_alone)
{
	cr_expect(strstr(must(RING "/openmp.c --cc=gcc -fopenmp"), "calls GOMP_parallel"));
	expect_some_alone("OMP_WAIT_POLICY=passive ./a.out");
}

static void expect_exact_counters(void)
{
	expect_some_alone("COUNTER=in_static ./a.out");
	expect_some_alone("COUNTER=in_early_block ./a.out");
	expect_some_alone("COUNTER=in_file ./a.out");
	expect_some_alone("COUNTER=by_system_call ./a.out");
}

Test(libraries, the_statics_blocks_files_and_system_calls_of_a_linked_library_are_exact)
{
	must("cc -O2 -shared -fPIC " MODELS "/own_library.c -o libown.so && " RING
	     "/own_library_user.c -Wl,--no-as-needed ./libown.so");
	expect_exact_counters();
}

Test(libraries, so_are_those_of_a_library_that_is_opened_during_the_run)
{
	must("cc -O2 -shared -fPIC " MODELS "/own_library.c -o libown.so && " RING "/own_library_user.c");
	expect_exact_counters();
}
