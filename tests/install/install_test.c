/* The tutorial's model, built outside the checkout as a user would build it. */
#include "support/simulation.h"

#include <criterion/criterion.h>
#include <unistd.h>

#define MOVED "\"$PWD/moved here\""
#define RUN " --lp 16 --simulation-time 500"

#define succeed(...)                                                                                                   \
	({                                                                                                             \
		const struct outcome outcome = shell(__VA_ARGS__);                                                     \
		expect_status(&outcome, 0);                                                                            \
		outcome.out;                                                                                           \
	})

static void write_users_project(void)
{
	cr_assert(chdir(scratch_folder()) == 0);
	succeed("cp -r '" SOURCE_DIR "/tests/install/user' . && awk '/^```/ { inside = $0 == \"```c\"; next } inside' "
	        "'" SOURCE_DIR "/docs/tutorial.md' >user/network.c");
}

static void install_and_move(void)
{
	write_users_project();
	succeed("'" CMAKE "' --install '" BUILD_DIR "' --prefix \"$PWD/first\" && mv first " MOVED);
}

static void expect_the_build_trees_result(const char *mode, const char *program)
{
	succeed("'" BUILD_DIR "/bin/rewarp-cc' user/network.c -o reference");
	const struct outcome reference = simulate("--sequential", "./reference" RUN);
	const struct outcome outcome = simulate(mode, "%s" RUN, program);
	cr_assert(strstr(reference.out, "mean wait"));
	expect_same_result(&reference, &outcome);
}

TestSuite(moved_installation, .init = install_and_move);

Test(moved_installation, compiles_a_model_with_its_own_files_only)
{
	const char *inputs = succeed(MOVED "/bin/rootsim-cc user/network.c -o network -H -Wl,--trace 2>&1");
	cr_assert(strstr(inputs, "moved here/include/rewarp/classic/ROOT-Sim.h"), "%s", inputs);
	cr_assert(strstr(inputs, "moved here/lib/rewarp/classic/runtime.o"), "%s", inputs);
	cr_assert(!strstr(inputs, BUILD_DIR "/") && !strstr(inputs, SOURCE_DIR "/"), "%s", inputs);
	expect_the_build_trees_result("--wt 2 " FORCED, "./network");
}

Test(moved_installation, serves_find_package)
{
	succeed("'" CMAKE "' -S user -B built -DCMAKE_PREFIX_PATH=" MOVED " && '" CMAKE "' --build built");
	expect_the_build_trees_result("--wt 2 " FORCED, "built/network");
}

Test(moved_installation, serves_pkg_config)
{
	succeed("export PKG_CONFIG_PATH=" MOVED "/lib/pkgconfig && "
	        "eval \"cc -c user/network.c $(pkg-config --cflags rewarp)\" && "
	        "eval \"$(pkg-config --variable=cc rewarp) network.o -o network\"");
	expect_the_build_trees_result("--wt 2 " FORCED, "./network");
}

Test(moved_installation, has_the_other_two_interfaces)
{
	succeed(MOVED "/bin/rewarp-cc --api=state " MOVED "/share/doc/rewarp/examples/state_loop.c && ./a.out");
	succeed(MOVED "/bin/rewarp-cc --api=v3 '" SOURCE_DIR "/tests/models/v3_tour.c'");
}

Test(moved_installation, every_program_has_help_and_a_version)
{
	static const char *const programs[] = {"bin/rewarp",
	                                       "bin/rewarp-cc",
	                                       "bin/rewarp-c++",
	                                       "bin/rootsim-cc",
	                                       "lib/rewarp/models/phold",
	                                       "lib/rewarp/models/pcs",
	                                       "lib/rewarp/models/mesh",
	                                       "lib/rewarp/models/epidemic"};
	for(size_t i = 0; i < sizeof programs / sizeof *programs; i++) {
		cr_expect(strstr(succeed(MOVED "/%s --help", programs[i]), "Usage: "), "%s", programs[i]);
		cr_expect(strstr(succeed(MOVED "/%s --version", programs[i]), REWARP_VERSION), "%s", programs[i]);
	}
	succeed("for name in $(ls " MOVED "/bin | grep -v gcc-); do test -s " MOVED
	        "/share/man/man1/$name.1 || exit; done");
}

/* Each of 4 LPs takes a step of 3 at the times 1 to 99. */
static void expect_a_tracked_walk(void)
{
	const struct outcome outcome = simulate("--wt 2 --validate " FORCED, "built/walk --lp 4 --simulation-time 100");
	expect_status(&outcome, 0);
	cr_expect_str_eq(outcome.out, "297 297 297 297 ");
	cr_expect_eq(statistic(&outcome, "tracking.unseen_writes"), 0);
}

static void expect_to_build_unchanged(const char *flags, const char *commands)
{
	succeed("cp -r '" SOURCE_DIR "/tests/install/project' . && export PATH=" MOVED "/bin:$PATH "
	        "CC='rewarp-cc%s' CXX='rewarp-c++%s' && rm -rf built && mkdir built && cd built && %s",
	        flags, flags, commands);
	cr_expect_str_eq(succeed("built/answers"), "right answers, 11\n");
	expect_a_tracked_walk();
}

Test(moved_installation, is_the_compiler_of_a_cmake_project)
{
	expect_to_build_unchanged("", "'" CMAKE "' ../project && '" CMAKE "' --build .");
}

Test(moved_installation, serves_a_cmake_project_with_link_time_optimisation)
{
	expect_to_build_unchanged("", "'" CMAKE "' -DCMAKE_INTERPROCEDURAL_OPTIMIZATION=ON ../project && '" CMAKE
	                              "' --build .");
}

#define ROSS_PREFIX MOVED "/lib/rewarp/ross"

static void expect_the_rides_of_ross(const char *program)
{
	cr_expect(strstr(succeed("%s", program), "489699 rides"));
}

Test(moved_installation, stands_in_for_ross_only_where_its_prefix_is_named)
{
	succeed(
	    "mkdir docks && cp '" SOURCE_DIR "/examples/docks.c' docks && echo 'cmake_minimum_required(VERSION 3.17)\n"
	    "project(docks C)\nfind_package(ROSS 8 CONFIG REQUIRED)\nfind_package(MPI)\nadd_executable(docks docks.c)\n"
	    "target_link_libraries(docks $<TARGET_NAME_IF_EXISTS:MPI::MPI_C> ROSS::ROSS)' >docks/CMakeLists.txt");
	const struct outcome hidden = shell("CC=" MOVED "/bin/rewarp-cc '" CMAKE
	                                    "' -S docks -B a -DCMAKE_PREFIX_PATH=" MOVED " && cat a/CMakeCache.txt");
	cr_expect(!strstr(hidden.out, "rewarp/ross"));
	const struct outcome plain = shell("CC=cc '" CMAKE "' -S docks -B b -DCMAKE_PREFIX_PATH=" ROSS_PREFIX);
	expect_error(&plain, 1, "This ROSS is Rewarp's");

	succeed("CC=" MOVED "/bin/rewarp-cc '" CMAKE "' -S docks -B c -DCMAKE_PREFIX_PATH=" ROSS_PREFIX " && '" CMAKE
	        "' --build c");
	expect_the_rides_of_ross("c/docks");
	succeed("export PKG_CONFIG_PATH=" ROSS_PREFIX "/lib/pkgconfig PATH=" MOVED "/bin:$PATH && "
	        "eval \"rewarp-cc -c docks/docks.c $(pkg-config --cflags ross)\" && "
	        "eval \"rewarp-cc docks.o $(pkg-config --libs ross)\"");
	expect_the_rides_of_ross("./a.out");
}

Test(moved_installation, is_the_compiler_of_an_autoconf_project)
{
	expect_to_build_unchanged("", "autoreconf -i ../project && ../project/configure && make");
}

Test(moved_installation, is_the_compiler_of_a_meson_project)
{
	expect_to_build_unchanged("", "meson setup . ../project && ninja");
	expect_to_build_unchanged(" --cc=clang", "meson setup . ../project && ninja");
}

Test(moved_installation, adds_a_model_in_c_and_cxx_to_a_cmake_project)
{
	write_file("user/CMakeLists.txt",
	           "cmake_minimum_required(VERSION 3.20)\nproject(walk C CXX)\n"
	           "find_package(rewarp REQUIRED)\nrewarp_add_model(walk SOURCES walk.cc steps.c)\n");
	succeed("cp '" SOURCE_DIR "'/tests/install/project/*.c* user && '" CMAKE "' -S user -B built "
	        "-DCMAKE_CXX_FLAGS=-Werror -DCMAKE_PREFIX_PATH=" MOVED " && '" CMAKE "' --build built");
	expect_a_tracked_walk();
}

static void publish_repository(void)
{
	write_users_project();
	succeed("mkdir origin && (cd '" SOURCE_DIR
	        "' && cp -r CMakeLists.txt cmake include modules src tools \"$OLDPWD/origin\")"
	        " && cd origin && unset GIT_DIR GIT_WORK_TREE GIT_INDEX_FILE && git init -q -b main && git add . && "
	        "git -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit -q -m Rewarp");
}

TestSuite(fetch_content, .init = publish_repository);

Test(fetch_content, builds_the_engine_and_a_model_with_clang)
{
	succeed("'" CMAKE "' -S user -B built -DREPOSITORY=\"file://$PWD/origin\" -DCMAKE_C_COMPILER=clang "
	        "-DREWARP_WERROR=ON && '" CMAKE "' --build built --target model-network --parallel $(nproc)");
	expect_the_build_trees_result("--wt 2 " FORCED, "built/network");
}

Test(fetch_content, builds_a_model_without_mpi_and_libsigsegv)
{
	succeed("'" CMAKE "' -S user -B built -DREPOSITORY=\"file://$PWD/origin\" -DREWARP_MPI=OFF "
	        "-DREWARP_LIBSIGSEGV=OFF && '" CMAKE "' --build built --target model-network --parallel $(nproc)");
	expect_the_build_trees_result("--wt 2 --tracker=mprotect " FORCED, "built/network");
	cr_assert(!strstr(succeed("readelf --dynamic --symbols built/network"), "sigsegv"));

	const struct outcome ranks = simulate("ranks=2", "built/network" RUN);
	cr_assert(ranks.status == 2 && !*ranks.out, "status %d from %s:\n%s", ranks.status, ranks.command, ranks.out);
	expect_error(&ranks, 2, "built without MPI");
}
