/* Programs written to catch one kind of fault each. The plain version and the changed bytes are the judges. */
#include "workshop.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

TestSuite(programs, .init = workshop_open);

static struct tally expect_exact_tracking(const char *flags, const char *source)
{
	const char *notes = must("rewarp-cc %s \"$PROGRAMS/%s\"", flags, source);
	const struct tally tally = run_harness("./a.out");
	cr_expect_str_empty(notes, "%s %s: %s", flags, source, notes);
	cr_expect(!tally.missed && !tally.unseen && !tally.differs, "%s %s: %u missed, %u unseen, differs: %u", flags,
	          source, tally.missed, tally.unseen, tally.differs);
	cr_expect_gt(tally.rounds, 4);
	return tally;
}

static struct tally expect_exact_reports(const char *flags, const char *source)
{
	must("rewarp-cc %s \"$PROGRAMS/%s\"", flags, source);
	const struct tally tally = run_harness("./a.out --protect");
	cr_expect(!tally.wrong && !tally.differs && !tally.missed, "%s %s", flags, source);
	cr_expect_geq(tally.witnessed, tally.rounds);
	return tally;
}

Test(programs, every_kind_of_store_marks_the_cards_on_both_sides_of_a_border)
{
	const struct tally tally = expect_exact_tracking("-march=native", "stores.S");
	cr_expect_geq(tally.changed, tally.rounds);
	cr_expect_lt(tally.marked, tally.changed + 8);
}

Test(programs, a_loop_is_marked_and_saved_exactly_whether_or_not_its_length_is_known)
{
	const struct tally tally = expect_exact_tracking("", "loops.S");
	cr_expect_lt(tally.marked, tally.changed + 4);
}

Test(programs, marks_leave_flags_registers_and_the_red_zone_alone)
{
	expect_exact_tracking("-march=native", "damage.S");
}

Test(programs, branches_tables_cold_parts_and_tail_calls_stay_in_the_tracked_version)
{
	expect_exact_tracking("", "control_flow.S");
	if(!getenv("REWARP_TEST_SANITIZED")) /* a sanitizer's runtime cannot be linked statically */
		expect_exact_tracking("-static", "control_flow.S");
}

Test(programs, every_kind_of_load_and_store_is_reported_and_no_report_disturbs_a_register)
{
	cr_expect_eq(expect_exact_reports("-march=native", "stores.S").unknown, 0);
	cr_expect_eq(expect_exact_reports("-march=native", "loads.S").unknown, 0);
	cr_expect_eq(expect_exact_reports("", "damage.S").unknown, 0);
	expect_exact_reports("", "control_flow.S");
}

Test(programs, reads_that_cannot_be_located_are_reported_as_unknown)
{
	const struct tally tally = expect_exact_reports("-march=native --assume-pure=a64l", "unknown.S");
	cr_expect_eq(tally.unknown, 2 * tally.rounds, "the guarded and the checked version should both say so");
	cr_expect_eq(tally.unseen, 0);
}

Test(programs, a_guard_speaks_for_no_other_object_and_a_read_for_no_write)
{
	cr_expect_eq(expect_exact_reports("", "guards_needed.S").unknown, 0);
}

Test(programs, one_guard_speaks_for_an_object_across_branches_calls_and_copies)
{
	const struct tally tally = expect_exact_reports("", "guards_shared.S");
	cr_expect_eq(tally.guards, tally.rounds);
}

Test(programs, checks_give_the_true_address_and_size_of_globals_and_thread_locals)
{
	static const char *const flags[] = {"",
	                                    "-fno-pie -no-pie",
	                                    "-fPIC",
	                                    "--cc=clang -fPIC",
	                                    "--cc=clang -O0",
	                                    "--cc=gcc -fPIC -mtls-dialect=gnu2",
	                                    "--cc=gcc -fno-pie -no-pie -mcmodel=medium"};
	for(size_t i = 0; i < COUNT_OF(flags); i++)
		expect_exact_reports(flags[i], "checks.c");
}

Test(programs, the_writers_of_libc_mark_what_they_write)
{
	expect_exact_tracking("-w -fno-builtin", "libc_writers.c");
	expect_exact_tracking("-w -fno-builtin -D_FORTIFY_SOURCE=2 -fno-plt", "libc_writers.c");
	expect_exact_tracking("-w -fno-builtin --cc=clang -fno-pie -no-pie", "libc_writers.c");
}

Test(programs, the_engines_own_libc_saves_what_each_writer_overwrites)
{
	unsetenv("REWARP_TEST_RUNTIME");
	must("rewarp-cc -w -fno-builtin -DONE_ROUND_EACH \"$PROGRAMS/libc_writers.c\" \"$PROGRAMS/as_model.c\"");
	const char *output = must("./a.out --lp 45 --wt 1 --shared-memory=unchecked --validate --log-policy=adaptive");
	cr_expect(strstr(output, "no rounds are left") && strstr(output, "no mismatch"), "%s", output);
	cr_expect(strstr(output, "checked 38 events"), "only the call of strtok should run alone: %s", output);
}

Test(programs, what_cannot_be_marked_is_declared_at_the_link_and_at_run_time)
{
	const char *notes = must("rewarp-cc -march=native \"$PROGRAMS/unseen.S\"");
	const struct tally tally = run_harness("./a.out");
	cr_expect_geq(tally.rounds, 11);
	cr_expect_eq(tally.unseen, tally.rounds);
	cr_expect_eq(tally.unknown, 2 * tally.rounds, "the guarded and the checked version should both say so");
	cr_expect_not(tally.differs);
	cr_expect(strstr(notes, "undecodable has an instruction that Capstone cannot decode at +0x2"), "%s", notes);
	cr_expect(strstr(notes, "unknown_function calls uname, which forces a full log"), "%s", notes);
	cr_expect(strstr(notes, "system_call has a system call"), "%s", notes);
}

Test(programs, names_variables_and_unwind_data_serve_every_version_even_when_stripped)
{
	expect_exact_tracking("--assume-pure=_Unwind_Backtrace -s", "introspection.c");
	expect_exact_tracking("--assume-pure=_Unwind_Backtrace -O0 --cc=clang", "introspection.c");
	must("nm a.out > symbols; for clone in tracked undoable guarded checked unmarked; do grep -q \" t "
	     "count_frames.$clone$\" symbols "
	     "|| exit; done");
}

Test(programs, the_data_of_the_model_shares_no_page_with_other_data)
{
	static const char *const flags[] = {"", "-fcommon -fdata-sections -Wl,--gc-sections",
	                                    "-fcommon -mcmodel=medium", "--cc=clang -fdata-sections -fPIC",
	                                    "-fno-pie -no-pie -flto"};
	for(size_t i = 0; i < COUNT_OF(flags); i++)
		expect_exact_tracking(flags[i], "own_pages.c");
	if(!getenv("REWARP_TEST_SANITIZED"))
		expect_exact_tracking("-static", "own_pages.c");
}

Test(programs, the_runtime_knows_whether_the_code_sets_floating_point_control_or_makes_system_calls)
{
	static const struct {
		const char *instruction;
		unsigned habits;
	} cases[] = {{"stmxcsr (%rdi)", 0}, {"ldmxcsr (%rdi)", 1}, {"fldcw (%rdi)", 1}, {"fxrstor (%rdi)", 1},
	             {"syscall", 2},        {"int $0x80", 2},      {".byte 6", 3}};
	for(size_t i = 0; i < COUNT_OF(cases); i++) {
		write_file("habits.c",
		           text_of("void unused(void) { __asm__(\"%s\"); } unsigned harness_habits(void);\n"
		                   "long exercise(char *heap, long round) { return round < harness_habits(); }\n",
		                   cases[i].instruction));
		must("rewarp-cc habits.c");
		cr_expect_eq(run_harness("./a.out").rounds, cases[i].habits, "%s", cases[i].instruction);
	}
}

Test(programs, a_switch_of_a_thousand_cases_reaches_each_of_them)
{
	FILE *file = fopen("switch.c", "w");
	cr_assert(file);
	fputs("long exercise(volatile char *heap, long round) { for(int i = 0; i < 100; i++) switch(round * 100 + i) {",
	      file);
	for(int i = 0; i < 1000; i++)
		fprintf(file, "case %d: heap[%d] ^= %d; break;\n", i, 128 * i, i % 127 + 1);
	fputs("default: return 0; } return 1; }", file);
	fclose(file);

	static const char *const flags[] = {"", "-fno-pie -no-pie", "--cc=clang -O1"};
	for(size_t i = 0; i < COUNT_OF(flags); i++) {
		must("rewarp-cc %s switch.c", flags[i]);
		const struct tally tally = run_harness("./a.out");
		cr_expect(tally.changed == 1000 && tally.marked == 1000 && !tally.unseen && !tally.differs, "%s",
		          flags[i]);
	}
}

Test(programs, formats_that_hide_their_writes_force_a_full_log)
{
	write_file("formats.c", "#include <stdio.h>\n"
	                        "long exercise(char *heap, long round) { char text[9];\n"
	                        "if(round == 0) snprintf(text, 9, \"%ld%n\", round, (int *)heap);\n"
	                        "if(round == 1) sscanf(\"5\", \"%1$d\", (int *)heap);\n"
	                        "return round < 2; }\n");
	must("rewarp-cc formats.c");
	cr_expect_eq(run_harness("./a.out").unseen, 2);
}

Test(programs, a_function_with_exception_handlers_is_tracked)
{
	write_file("cleanup.c", "static void leave(char **heap) { ++**heap; }\n"
	                        "void (*volatile call)(char **) = leave;\n"
	                        "long exercise(char *heap, long round) {\n"
	                        "char *guard __attribute__((cleanup(leave))) = heap; call(&heap); return !round; }\n");
	cr_expect_str_empty(must("rewarp-cc -fexceptions cleanup.c"));
	const struct tally tally = run_harness("./a.out");
	cr_expect(tally.changed == 2 && !tally.missed && !tally.unseen && !tally.differs && !tally.wrong);
}

Test(programs, thread_local_variables_work_in_every_access_model)
{
	write_file("local.c", "_Thread_local long shared[9]; static _Thread_local volatile long own[9], other;\n"
	                      "long exercise(long *heap, long round) { shared[round] = own[round] = other = round;\n"
	                      "heap[round * 99] = shared[round] + own[round] + other; return round < 8; }\n");
	static const char *const flags[] = {"-fPIC",
	                                    "-fPIC -fno-plt",
	                                    "-fPIC --cc=clang",
	                                    "--cc=gcc -fPIC -mtls-dialect=gnu2",
	                                    "-fPIC -ftls-model=initial-exec",
	                                    "-fno-pie -no-pie"};
	for(size_t i = 0; i < COUNT_OF(flags); i++) {
		must("rewarp-cc %s local.c", flags[i]);
		const struct tally tally = run_harness("./a.out");
		cr_expect(tally.changed == 9 && !tally.missed && !tally.unseen && !tally.differs, "%s", flags[i]);
	}
}

Test(programs, a_decoder_that_misreads_an_instruction_is_refused)
{
	if(getenv("REWARP_TEST_SANITIZED"))
		cr_skip("a sanitizer's runtime must be the first library");
	write_file(
	    "misread.c",
	    "#include <capstone.h>\n#include <dlfcn.h>\n#include <string.h>\n"
	    "bool cs_disasm_iter(csh handle, const uint8_t **code, size_t *size, uint64_t *address, cs_insn *found) {\n"
	    "typeof(cs_disasm_iter) *real = dlsym(RTLD_NEXT, \"cs_disasm_iter\");\n"
	    "if(!real(handle, code, size, address, found)) return false;\n"
	    "if(!strncmp(found->mnemonic, \"vcmp\", 4)) strcpy(found->mnemonic, \"vcomisd\");\n"
	    "return true; }\n");
	must("cc -D_GNU_SOURCE -shared -fPIC " CAPSTONE_FLAGS " misread.c -o misread.so");
	const struct outcome link = attempt("LD_PRELOAD=$PWD/misread.so rewarp-cc \"$PROGRAMS/damage.S\"");
	cr_expect(link.status == 1 && strstr(link.output, "misreads `vcmpneqsd"), "%s", link.output);
}

/* The wrapper of strtok calls the engine's. */