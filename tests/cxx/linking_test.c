/* What rewarp-cc and rewarp-c++ take for a model, and how a model gets the C++ library. */
#include "cxx.h"

#define RUN " --lp 6 --simulation-time 100"

static void set_up(void)
{
	enter_scratch_folder();
	setenv("PATH", text_of(BUILD_DIR "/bin:%s", getenv("PATH")), true);
	write_file("model.cc", "#include <ROOT-Sim.h>\n"
	                       "void ProcessEvent(unsigned me, simtime_t, int, void *, unsigned, long *)\n"
	                       "{ SetState(new long); printf(\"%u\", me); }\n"
	                       "bool OnGVT(unsigned, const long *) { return false; }\n");
	write_file("tool.c", "#include <stdio.h>\nint main(void) { return puts(\"a tool\") < 0; }\n");
}

TestSuite(linking, .init = set_up);

static void expect_outcome(const char *command, int status, const char *text)
{
	const struct outcome outcome = attempt("%s", command);
	cr_expect(outcome.status == status && strstr(outcome.output, text), "`%s` ended with status %d:\n%s", command,
	          outcome.status, outcome.output);
}

Test(linking, a_program_or_library_that_is_no_model_has_the_compilers_very_bytes)
{
	must("cc -fPIC -c tool.c");
	for(const char *const *flags = MODES("", "-static", "-shared -Wl,-soname,x", "-no-pie -s -lm"); *flags; flags++)
		must("cc tool.o %s -o a && REWARP_API=v3 rewarp-cc tool.o %s -o b && cmp a b && "
		     "c++ tool.o %s -o a && rewarp-c++ tool.o %s -o b && cmp a b",
		     *flags, *flags, *flags, *flags);
	cr_expect_str_eq(must("rewarp-c++ --cc=clang -Wall -Werror -x c++ - < tool.c && ./a.out"), "a tool\n");
}

Test(linking, probes_get_the_compilers_answers)
{
	write_file("probe.c", "char NAME(); int main(void) { return NAME(); }\n");
	expect_outcome("rewarp-cc -w -fno-builtin -DNAME=sqrt probe.c", 1, "undefined reference to `sqrt'");
	expect_outcome("rewarp-cc -DNAME=json_object probe.c", 1, "undefined reference to `json_object'");
	must("rewarp-cc -w -fno-builtin -DNAME=sqrt probe.c -lm");
	cr_expect_str_eq(must("rewarp-cc -v tool.c 2>&1 | grep -c collect2"), "1\n");
	for(const char *const *flag = MODES("-dumpversion", "-dumpmachine tool.c", "-print-prog-name=ld", "-v",
	                                    "-print-file-name=libc.so tool.c", "--version | head -n 1");
	    *flag; flag++)
		cr_expect_str_eq(must("rewarp-c++ --cc=gcc %s", *flag), must("g++ %s", *flag));
	expect_outcome("rewarp-c++ -Wl,--version", 0, "GNU ld");
	expect_outcome("rewarp-c++ --version", 0, "\nrewarp-c++ " REWARP_VERSION);
}

Test(linking, handlers_need_no_extern_c_even_in_an_archive)
{
	cr_expect_str_empty(
	    must("rewarp-cc -Werror -c model.cc && ar rc libmodel.a model.o && rewarp-c++ -L. -lmodel"));
	expect_printed("012", "", "./a.out --lp 3");
	must("sed 's/^void\\|^bool/extern \"C\" &/' model.cc > c.cc && rewarp-cc c.cc -lstdc++");
	expect_printed("012", "", "./a.out --lp 3");
}

Test(linking, the_models_own_operator_new_serves_the_library_too)
{
	write_file("new.cc", "#include <cstdio>\n#include <cstdlib>\n#include <stdexcept>\n"
	                     "void *operator new(size_t size) { putchar('n'); return malloc(size); }\n"
	                     "std::runtime_error made_by_the_library(\"x\");\n");
	must("rewarp-c++ model.cc new.cc");
	expect_printed("nn0n1", "", "./a.out --lp 2");
}

Test(linking, a_function_whose_exception_table_is_unusual_runs_plain_and_still_catches)
{
	write_file("split.cc", "#include <ROOT-Sim.h>\nvoid (*volatile fail)() = [] { throw 1; };\n"
	                       "void ProcessEvent(unsigned me, simtime_t now, int type, void *, unsigned, long *n) {\n"
	                       "if(type == INIT) SetState(n = new long(0));\n"
	                       "try { fail(); } catch(int one) { printf(\"%ld\", *n += one); }\n"
	                       "ScheduleNewEvent(me, now + 1, 1, nullptr, 0); }\n"
	                       "bool OnGVT(unsigned, void *) { return false; }\n");
	expect_outcome("rewarp-c++ --cc=clang -fbasic-block-sections=all split.cc", 0,
	               "exception table in an unusual form");
	expect_printed("123456789", "--wt 1 --validate " FORCED, "./a.out --lp 1 --simulation-time 9");
}

Test(linking, a_model_that_lacks_a_handler_or_has_a_main_is_told_so)
{
	const char *missing = "a model of the classic interface must define ProcessEvent";
	expect_outcome("rewarp-c++ -DProcessEvent=processEvent model.cc", 1, missing);
	expect_outcome("echo 'void Processevent(void) {}' | rewarp-cc -x c -", 1, missing);
	expect_outcome("rewarp-c++ model.cc tool.c", 1, "which supplies main, but has a main of its own");
	expect_outcome("echo 'void OnGVT(int) {}' > more.cc && rewarp-c++ model.cc more.cc", 1, "OnGVT(int)");
	expect_outcome("rewarp-c++ model.cc model.cc", 1, "multiple definition of `ProcessEvent(");
	expect_outcome("rewarp-c++ -shared -fPIC model.cc", 2, "defines ProcessEvent");
}

Test(linking, the_environment_chooses_the_interface_unless_a_flag_does)
{
	must("REWARP_API=v3 rewarp-cc " SOURCE_DIR "/tests/models/v3_tour.c && rewarp inspect a.out");
	must("REWARP_API=v9 rewarp-c++ --api=classic -c model.cc");
	expect_outcome("REWARP_API=v9 rewarp-cc tool.c", 2, "no interface 'v9'; REWARP_API takes classic, v3, ross");
}

Test(linking, every_public_header_is_good_cxx)
{
	must("for header in $(find " SOURCE_DIR "/include -name '*.h'); do for cc in gcc clang; do "
	     "echo \"#include \\\"$header\\\"\" | "
	     "rewarp-c++ --cc=$cc -std=c++11 -Wall -Wextra -pedantic -Werror -fsyntax-only -x c++ - || exit; done; "
	     "done");
}

Test(linking, the_notes_name_the_models_own_functions_and_nothing_of_the_librarys)
{
	write_file("note.cc", "#include <stdio.h>\n#include <stdexcept>\nnamespace disk { void wipe(int) {\n"
	                      "if(remove(\"x\")) throw std::runtime_error(\"x\"); } }\nauto keep = disk::wipe;\n");
	cr_expect_str_eq(must("rewarp-c++ model.cc note.cc"),
	                 "rewarp-c++: note: disk::wipe(int) calls remove: an event that does so runs alone\n");
}

Test(linking, a_model_with_a_shared_cxx_library_shares_libstdcxx_with_it_and_stays_exact)
{
	write_file("other.cc", "#include <string>\nstd::string other() { return std::string(99, 'x'); }\n");
	must("rewarp-c++ -shared -fPIC other.cc -o libother.so");
	expect_outcome("rewarp-c++ " OBJECT("containers") " -L. -lother -Wl,-rpath,.", 0,
	               "note: one of the model's shared libraries needs libstdc++.so");
	for(const char *const *mode = MODES("--wt 2", "--wt 2 " FORCED); *mode; mode++)
		expect_printed(must("SEED=1 " BUILT "/containers-reference" RUN), *mode, "SEED=1 ./a.out" RUN);

	must("rewarp-c++ --api=v3 " OBJECT("endings") " ./libother.so");
	const struct outcome outcome = simulate("--wt 2", "SCENARIO=uncaught ./a.out");
	expect_error(&outcome, 1, "did not catch an exception of type shop::SoldOut: no more tea");
	expect_printed("2000 250\n2000 250\n2000 250\n2000 250\n", "--wt 2", "SCENARIO=parked ./a.out");
}

Test(linking, a_model_does_with_the_shared_library_where_there_is_no_archive)
{
	write_file("bare-c++",
	           "#!/bin/sh\n[ \"$1\" = -print-search-dirs ] || exec c++ \"$@\"\n"
	           "echo \"libraries: =$(dirname \"$(realpath \"$(cc -print-file-name=libc.so.6)\")\")\"\n");
	expect_outcome("chmod +x bare-c++ && rewarp-c++ --cc=./bare-c++ model.cc", 0, "libstdc++.a is not installed");
	expect_printed("012", "", "./a.out --lp 3");
}
