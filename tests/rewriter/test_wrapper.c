/* rewarp-cc as a stand-in for cc, and `rewarp inspect`. */
#include "workshop.h"

#include <criterion/criterion.h>
#include <string.h>

static void set_up(void)
{
	workshop_open();
	write_file("model.c", "void touch(char *heap);\n"
	                      "long exercise(char *heap, long round) { if(!round) touch(heap); return !round; }\n");
	write_file("touch.c", "void touch(char *heap) { heap[500]++; }\n");
}

TestSuite(wrapper, .init = set_up);

static void expect_one_marked_store(const char *program)
{
	const struct tally tally = run_harness(program);
	cr_expect(tally.changed == 1 && tally.marked == 1 && !tally.missed && !tally.unseen);
}

static void expect_outcome(const char *command, int status, const char *text)
{
	const struct outcome outcome = attempt("%s", command);
	cr_expect(outcome.status == status && strstr(outcome.output, text), "`%s` ended with status %d:\n%s", command,
	          outcome.status, outcome.output);
}

Test(wrapper, objects_compiled_apart_and_by_another_compiler_are_tracked)
{
	cr_expect_str_empty(
	    must("rootsim-cc -Wall -Wextra -MMD -c model.c && clang -c touch.c && rootsim-cc model.o touch.o"));
	cr_expect_str_eq(must("cat model.d"), "model.o: model.c\n");
	expect_one_marked_store("./a.out");
}

Test(wrapper, only_the_needed_members_of_archives_are_taken_and_they_are_tracked)
{
	write_file("unused.c", "void missing(void); void unused(void) { missing(); }\n");
	must("mkdir lib && cc -c touch.c unused.c && ar rc lib/libtouch.a touch.o unused.o");
	must("rewarp-cc model.c lib/libtouch.a -o by-path && rewarp-cc -oby-name model.c -l touch -lm -L lib");
	expect_one_marked_store("./by-path");
	expect_one_marked_store("./by-name");
}

Test(wrapper, a_shared_library_forces_a_full_log_unless_the_user_vouches_for_it)
{
	must("cc -shared -fPIC touch.c -o libtouch.so");
	expect_outcome("rewarp-cc model.c -L. -ltouch -Wl,-rpath,.", 0,
	               "exercise calls touch, which forces a full log");
	expect_outcome("rewarp inspect a.out", 0, "full log: calls touch\n");
	cr_expect_eq(run_harness("./a.out").unseen, 1);

	cr_expect_str_empty(must("rewarp-cc model.c ./libtouch.so --assume-pure=touch"));
	cr_expect_gt(run_harness("./a.out").missed, 0);
}

Test(wrapper, response_files_languages_and_standard_input_work_as_in_cc)
{
	write_file("outer", "-o 'the program'\n@inner");
	write_file("inner", "-x c touch\\ it.txt \"-\" -x none");
	must("mv touch.c 'touch it.txt' && rewarp-cc @outer < model.c");
	expect_one_marked_store("'./the program'");
}

Test(wrapper, the_defaults_give_way_to_the_flags_of_the_user)
{
	expect_outcome("rewarp-cc -dM -E touch.c", 0, "#define __OPTIMIZE__ 1");
	expect_outcome("rewarp-cc -dM -E touch.c", 0, "#define __STDC_VERSION__ 201112L");
	expect_outcome("rewarp-cc -dM -E -O0 touch.c | grep -c __OPTIMIZE__", 1, "0");
	expect_outcome("rewarp-cc -dM -E -std=c99 touch.c", 0, "#define __STDC_VERSION__ 199901L");
	expect_outcome("rewarp-cc -S touch.c && cat touch.s", 0, "touch:");
}

Test(wrapper, a_moved_tree_with_a_space_in_its_path_finds_its_own_files)
{
	must("mkdir -p 'new home/bin' 'new home/lib/rewarp/v3' 'new home/include/rewarp/v3' && "
	     "cp \"$(command -v rewarp-cc)\" 'new home/bin' && ln -s 'new home/bin/rewarp-cc' link && "
	     "cp \"$REWARP_TEST_RUNTIME\" 'new home/lib/rewarp/v3/runtime.o' && "
	     "cc -c touch.c && ar rc 'new home/lib/rewarp/v3/library.a' touch.o");
	write_file("new home/include/rewarp/v3/moved.h", "");
	write_file("new home/lib/rewarp/link-flags", "-Wl,-Map=the map\n\n-ldl\n");
	must("env -u REWARP_TEST_RUNTIME ./link --api=v3 -include moved.h model.c && test -s 'the map'");
	expect_one_marked_store("./a.out");
	expect_outcome("env -u REWARP_TEST_RUNTIME ./link model.c", 1, "classic/runtime.o: No such file");
}

Test(wrapper, temporary_files_are_removed_after_success_failure_and_interruption)
{
	write_file("interrupting-cc", "#!/bin/sh\nkill -TERM $PPID\nexec sleep 60\n");
	must("mkdir scratch && chmod +x interrupting-cc && TMPDIR=scratch rewarp-cc --coverage model.c touch.c");
	expect_outcome("TMPDIR=scratch rewarp-cc model.c", 1, "undefined reference to `touch'");
	expect_outcome("TMPDIR=scratch rewarp-cc --cc=./interrupting-cc model.c", 128 + 15, "");
	cr_expect_str_empty(must("ls -A scratch"));
}

Test(wrapper, an_interruption_removes_even_a_folder_that_has_only_just_been_created)
{
	write_file("hasty.c", "#include <signal.h>\n#include <sys/stat.h>\n"
	                      "char *mkdtemp(char *path) { mkdir(path, 0700); raise(SIGTERM); return path; }\n");
	must("mkdir scratch && cc -shared -fPIC hasty.c -o hasty.so");
	expect_outcome("ASAN_OPTIONS=$ASAN_OPTIONS:verify_asan_link_order=0 LD_PRELOAD=./hasty.so TMPDIR=scratch "
	               "rewarp-cc model.c",
	               128 + 15, "");
	cr_expect_str_empty(must("ls -A scratch"));
}

/* On one core, the signal often comes before rewarp-cc has learnt the compiler's id. */
Test(wrapper, an_interruption_ends_even_a_compiler_that_has_only_just_started)
{
	write_file("hasty-cc", "#!/bin/sh\necho $$ >>compilers\nkill -TERM $PPID\nexec sleep 60\n");
	must(
	    "chmod +x hasty-cc && core=$(taskset -cp $$ | sed 's/.*[ ,-]//') && for i in $(seq 100); do "
	    "taskset -c $core rewarp-cc --cc=./hasty-cc model.c; done >/dev/null 2>&1; test $(wc -l <compilers) = 100");
	cr_expect_str_empty(must("for id in $(cat compilers); do if kill $id 2>/dev/null; then echo $id; fi; done"));
}

/* The names are those of gcc's manual, under -dumpbase. */
Test(wrapper, a_one_step_build_leaves_its_by_products_beside_the_program)
{
	must("mkdir out && rewarp-cc --coverage -g -gsplit-dwarf -fstack-usage -MMD model.c touch.c -o out/m");
	run_harness("out/m");
	cr_expect_str_eq(must("LC_ALL=C ls out | xargs"),
	                 "m m-model.dwo m-model.gcda m-model.gcno m-model.su m-touch.dwo "
	                 "m-touch.gcda m-touch.gcno m-touch.su m.d\n");
	cr_expect_str_eq(must("cat out/m.d"), "out/m: touch.c\n");
	must("grep -q out/m-touch.dwo out/m");
	cr_expect_str_eq(must("rewarp-cc -MMD -MF own -MT goal model.c touch.c && cat own"), "goal: touch.c\n");
}

Test(wrapper, errors_name_their_cause)
{
	expect_outcome("rewarp-cc --api=v9 model.c", 2, "no interface 'v9'");
	expect_outcome("rewarp-cc --api v3 model.c", 2, "--api needs a value");
	expect_outcome("rewarp-cc model.c -o", 2, "-o needs a value");
	expect_outcome("echo 'void ProcessEvent(void) {}' | rewarp-cc -shared -x c -", 2, "-shared is not supported");
	expect_outcome("rewarp-cc --cc=no-such-cc model.c", 1, "cannot run no-such-cc");
	expect_outcome("rewarp-cc absent.c", 1, "absent.c");
	expect_outcome("rewarp-cc", 1, "no input files");
	expect_outcome("echo @loop > loop; rewarp-cc @loop", 1, "@loop includes itself");
	expect_outcome("REWARP_TEST_OMIT_MARKS=tou rewarp-cc model.c touch.c", 1, "no such function");
	expect_outcome("rewarp inspect model.c", 1, "model.c is not an x86-64 ELF file");
	expect_outcome("rewarp inspect /bin/sh", 1, "was not linked by rewarp-cc");
	expect_outcome("rewarp inspect", 2, "Usage");
	expect_outcome("rewarp dissect", 2, "no command 'dissect'");
}

Test(wrapper, both_tools_give_help_and_their_version)
{
	expect_outcome("rewarp-cc --help", 0, "--assume-pure=SYMBOL");
	expect_outcome("rewarp-cc --version", 0, "rewarp-cc " REWARP_VERSION);
	expect_outcome("rewarp --help", 0, "inspect");
	expect_outcome("rewarp --version", 0, "rewarp " REWARP_VERSION);
}

Test(wrapper, inspect_counts_the_stores_of_each_function_even_in_a_stripped_program)
{
	write_file("touch.s", ".globl touch; touch: incb (%rdi); incb 1(%rdi); incb 2(%rdi); incb 900(%rdi)\n"
	                      "incb -1(%rsp); incb -2(%rsp); incb -3(%rsp); incb global(%rip); syscall; ret\n"
	                      ".comm global, 1; .section .note.GNU-stack, \"\", @progbits\n");
	must("rewarp-cc model.c touch.s -Wl,--gc-sections && strip a.out");
	expect_outcome("rewarp inspect a.out | tr -s ' '", 0, "\n 2 2 3 1 0 1 touch\n");
}
