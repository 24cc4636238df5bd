/* --save and --resume, and the signals that end a run early. The expected result is that of a run that was left alone.
 */
#include "kernel/saving/checksum.h"
#include "modes.h"
#include "support/chance.h"
#include "support/text.h"

#include <signal.h>
#include <sys/stat.h>

#define SAVING(name) SCENARIO("saving", name, "--lp 8 --simulation-time 5000")
#define WITHOUT_PERSONALITY(name)                                                                                      \
	"SCENARIO=" name " " HERE "/forbid personality " HERE "/saving --lp 8 --simulation-time 5000"
#define REPLICATIONS HERE "/replications"

enum { SAVED = 75 };

static void enter_folder(void)
{
	skip_unless_saves_work();
	enter_scratch_folder();
	must("seq 100 >input");
}

TestSuite(saving, .init = enter_folder);

static struct outcome signalled(int signal, const char *mode, const char *command)
{
	must("echo %d >signal", signal);
	return simulate(mode, "%s", command);
}

static void expect_joined_result(const struct outcome *reference, const struct outcome *first,
                                 const struct outcome *second)
{
	struct outcome joined = *second;
	joined.out = text_of("%s%s", first->out, second->out);
	expect_same_result(reference, &joined);
	cr_assert_str_eq(statistic_text(second, "output_digest"), statistic_text(reference, "output_digest"));
}

/* `files` are compared too. */
static void expect_exact_resumption(const char *first_mode, const char *second_mode, const char *command,
                                    const char *files)
{
	const struct outcome reference = simulate("--sequential", "%s", command);
	const char *expected = must("cat /dev/null %s", files);
	const struct outcome first = signalled(SIGTERM, text_of("%s --save s", first_mode), command);
	expect_error(&first, SAVED, "--resume");
	cr_assert_lt(statistic(&first, "end_time"), 5000);
	for(int i = 0; i < 2; i++) { /* the first leaves the files ahead of the save */
		const struct outcome second = simulate(text_of("%s --resume s", second_mode), "%s", command);
		expect_joined_result(&reference, &first, &second);
		cr_assert_str_eq(must("cat /dev/null %s", files), expected);
	}
}

Test(saving, each_signal_ends_the_run_without_its_last_calls_and_the_printed_command_goes_on)
{
	const struct outcome reference = simulate("--sequential", SAVING("plain"));
	static const int signals[] = {SIGTERM, SIGINT, SIGHUP, SIGXCPU};
	for(size_t i = 0; i < COUNT_OF(signals); i++) {
		const struct outcome first = signalled(signals[i], "--wt 2", SAVING("plain") " --save \"it's a save\"");
		expect_error(&first, SAVED, "to go on: ");
		cr_assert_str_empty(first.out);
		cr_assert_str_eq(statistic_text(&first, "end_reason"), "interrupted");
		cr_assert_str_eq(shell("%s", strstr(first.err, "to go on: ") + strlen("to go on: ")).out,
		                 reference.out);
	}
}

Test(saving, without_a_file_the_signals_and_the_wall_limit_end_the_run_with_its_last_calls)
{
	const struct outcome limited = simulate("--wall-limit 0.05", SCENARIO("saving", "plain", "--lp 8"));
	expect_output(&limited, "LP 7");
	cr_assert_str_eq(statistic_text(&limited, "end_reason"), "wall-limit");
	const struct outcome hung_up = signalled(SIGHUP, "", SAVING("plain"));
	expect_output(&hung_up, "LP 7");
	cr_assert_str_eq(statistic_text(&hung_up, "end_reason"), "interrupted");
	const struct outcome ignored =
	    signalled(SIGHUP, "", "SCENARIO=plain nohup " HERE "/saving --lp 8 --simulation-time 5000");
	cr_assert_str_eq(statistic_text(&ignored, "end_reason"), "simulation-time");
}

Test(saving, sigusr1_tells_how_far_the_run_is_and_it_goes_on)
{
	const struct outcome reference = simulate("--sequential", SAVING("plain"));
	const struct outcome asked = signalled(SIGUSR1, "--wt 2", SAVING("plain"));
	expect_error(&asked, 0, " left\n");
	expect_same_result(&reference, &asked);
	const struct outcome saved = signalled(SIGUSR1, "--wt 2 --save s", SAVING("plain"));
	expect_error(&saved, 0, "left; saved to ");
	expect_same_result(&reference, &saved);
	cr_assert_eq(statistic(&saved, "saves"), 2);
}

Test(saving, a_run_that_has_reached_its_end_can_go_on_to_a_later_one)
{
	const struct outcome reference = simulate("--sequential", PCS " --lp 4 --simulation-time 300");
	const struct outcome first = simulate("--save s", PCS " --lp 4 --simulation-time 100");
	const struct outcome longer = simulate("--resume s", PCS " --lp 4 --simulation-time 300");
	expect_same_result(&reference, &longer);
	cr_assert_eq(statistic(&longer, "events.resumed"), statistic(&first, "events.committed"));
	cr_assert_eq(statistic(&longer, "cuts"), statistic(&reference, "cuts"));
	const struct outcome shorter = simulate("--resume s", PCS " --lp 4 --simulation-time 50");
	expect_error(&shorter, 2, "it has reached time 100");
}

Test(saving, what_the_model_has_set_up_in_libc_comes_back_and_nothing_is_done_twice)
{
	expect_exact_resumption("--wt 2", "--wt 3 --no-balance", "SAYS_HELLO=1 " SAVING("surroundings"), "");
}

Test(saving, files_that_change_in_place_and_standard_input_come_back)
{
	expect_exact_resumption("--sequential", "--wt 2", SAVING("files") " <input", "table raw");
	const struct outcome other = simulate("--resume s", SAVING("files"));
	expect_error(&other, 2, "input as standard input; give it the same again");
}

Test(saving, so_does_the_rest_of_a_pipe_that_has_ended)
{
	must("mkfifo pipe");
	expect_exact_resumption("--wt 2", "--sequential",
	                        "sh -c 'exec 3<>pipe 4<pipe; cat input >&3; exec 3>&-; " SAVING("files") " <&4 4<&-'",
	                        "table raw");
}

Test(saving, duplicated_descriptors_stay_together_and_a_pipe_may_be_read_without_a_stream)
{
	must("mkfifo pipe");
	expect_exact_resumption(
	    "--wt 2", "--sequential",
	    "sh -c 'exec 3<>pipe 4<pipe; cat input >&3; exec 3>&-; " SAVING("redirected") " <&4 4<&-'", "trace");
}

Test(saving, what_others_append_while_the_run_is_saved_stays_and_what_is_cut_is_kept)
{
	const char *expected = must("echo 50; echo other; seq 550 500 4550");
	signalled(SIGTERM, "--sequential --save s", SAVING("appending"));
	cr_assert_str_eq(must("cat rows; echo other >>rows"), "50\n");
	simulate("--resume s", SAVING("appending"));
	cr_assert_str_eq(must("cat rows; echo later >>rows"), expected);
	const struct outcome again = simulate("--resume s", SAVING("appending"));
	expect_error(&again, 0, "are kept in");
	cr_assert_str_eq(must("cat rows"), expected);
	cr_assert_str_eq(must("tail -n 1 s.cut.0"), "later\n");
}

Test(saving, a_copy_of_the_folder_resumes_into_the_copy)
{
	must("mkdir first whole && cd whole && " SAVING("console") " && cd ../first && echo 15 >signal && { " SAVING(
	    "console") " --save s; cp -r . ../copy; cp trace ../before; }");
	must("cd copy && " SAVING("console") " --resume s && cmp trace ../whole/trace && cmp ../before ../first/trace");
}

Test(saving, main_goes_on_in_the_replication_that_was_saved)
{
	expect_exact_resumption("--wt 2", "--wt 2 --tracker=mprotect --validate", REPLICATIONS, "records");
}

Test(saving, main_learns_of_an_interrupted_replication_and_the_rest_do_not_start)
{
	const struct outcome run = signalled(SIGTERM, "", REPLICATIONS);
	cr_assert_str_eq(run.out, "header\n0 1 1\n");
	cr_assert(strstr(must("cat records"), "of run 1") && !strstr(must("cat records"), "of run 2"));
}

Test(saving, ranks_resume_on_as_many_ranks_and_keep_one_set_of_files)
{
	simulate("--sequential", REPLICATIONS);
	const char *expected = must("cat records");
	const struct outcome first = signalled(SIGTERM, "ranks=3 --wt 1 --save s --save-every 1e-6", REPLICATIONS);
	expect_error(&first, SAVED, "start 3 ranks of");
	cr_assert_str_eq(must("ls s.* | cut -d. -f3 | sort"), "1\n2\n");
	const struct outcome second = simulate("tcp=3 --wt 2 --resume s", REPLICATIONS);
	expect_output(&second, "0 0 0");
	cr_assert_str_eq(must("cat records"), expected);
	const struct outcome alone = simulate("--resume s", REPLICATIONS);
	expect_error(&alone, 2, "it was saved by 3 ranks, not 1");
}

Test(saving, what_cannot_be_saved_is_named_once_and_the_run_goes_on)
{
	static const char *const cases[][2] = {
	    {SAVING("pipe"), "the model has a pipe open as descriptor"},
	    {SAVING("pattern"), "the global variable pattern points to a block of libc's own"}};
	for(size_t i = 0; i < COUNT_OF(cases); i++) {
		const struct outcome run = signalled(SIGTERM, "--save s --save-every 1e-6", cases[i][0]);
		expect_error(&run, 1, cases[i][1]);
		cr_assert(strstr(run.out, "LP 7") && !strstr(must("ls"), "s\n"), "%s", run.out);
		cr_assert_not(strstr(strstr(strstr(run.err, "cannot save") + 1, "cannot save") + 1, "cannot save"),
		              "%s", run.err);
	}
}

Test(saving, where_addresses_stay_random_only_a_pointer_into_a_library_is_refused)
{
	if(is_sanitized() || *must("cat /proc/sys/kernel/randomize_va_space") == '0')
		cr_skip("no address is random here");
	expect_exact_resumption("--wt 2", "--wt 2", WITHOUT_PERSONALITY("console"), "trace");
	const struct outcome saved = signalled(SIGTERM, "--save t", WITHOUT_PERSONALITY("library-address"));
	expect_error(&saved, 1, "the global variable comparison points into libc.so.6");
	expect_exact_resumption("--wt 2", "--wt 2", SAVING("library-address"), "");
	const struct outcome resumed = simulate("--resume s", WITHOUT_PERSONALITY("library-address"));
	expect_error(&resumed, 2, "the global variable comparison points into libc.so.6");
}

Test(saving, a_static_program_needs_no_fixed_libraries)
{
	if(is_sanitized())
		cr_skip("a sanitizer needs shared libraries");
	must(BUILD_DIR "/bin/rewarp-cc -D_GNU_SOURCE -w -static " SOURCE_DIR "/tests/kernel/models/saving.c " SOURCE_DIR
	               "/tests/kernel/models/scenario.c -o static");
	expect_exact_resumption(
	    "--wt 2", "--wt 2",
	    "SCENARIO=library-address " HERE "/forbid personality ./static --lp 8 --simulation-time 5000", "");
}

Test(saving, the_limit_of_the_stack_may_differ)
{
	const struct outcome reference = simulate("--sequential", SAVING("library-address"));
	const struct outcome first = signalled(SIGTERM, "--save s", SAVING("library-address"));
	const struct outcome second =
	    simulate("--resume s", "sh -c 'ulimit -s unlimited; " SAVING("library-address") "'");
	expect_joined_result(&reference, &first, &second);
}

Test(saving, a_full_disk_leaves_the_last_save)
{
	signalled(SIGTERM, "--save s", SAVING("large"));
	const char *before = must("cksum s; ls");
	const struct outcome run =
	    simulate("--save s --resume s --wall-limit 1e-6", "sh -c 'ulimit -f 400; " SAVING("large") "'");
	expect_error(&run, 1, "File too large");
	cr_assert_str_eq(must("cksum s; ls"), before);
}

Test(saving, another_binary_and_other_options_are_refused_before_any_file_changes)
{
	signalled(SIGTERM, "--save s", SAVING("console"));
	simulate("--save p", PCS " --lp 4 --simulation-time 10 --ta 2");
	must("echo more >>trace; cp trace expected");
	static const char *const cases[][2] = {
	    {PCS " --resume s", "another binary wrote it"},
	    {PCS " --resume p --lp 4 --simulation-time 20 --ta=3",
	     "the model had other options: --ta=2, and now has --ta=3"},
	    {SAVING("plain") " --resume s", "it read SCENARIO, which was console and now is plain"},
	    {SAVING("console") " --resume s --seed 2", "it was saved with --seed 1, and this run has --seed 2"},
	    {SCENARIO("saving", "console", "--lp 9 --resume s"), "saved with --lp 8"},
	    {SAVING("console") " --resume input", "not a save"},
	    {SAVING("console") " --resume nothing", "No such file"},
	    {SAVING("console") " --resume s --nonsense", "unrecognized option"},
	    {SAVING("console") " --save input", "it exists, and is not a save"},
	    {SAVING("console") " --save-every 1", "needs --save"},
	};
	for(size_t i = 0; i < COUNT_OF(cases); i++) {
		const struct outcome run = shell("%s", cases[i][0]);
		expect_error(&run, 2, cases[i][1]);
		must("cmp trace expected");
	}
}

static void write_damaged_copy(uint64_t *chance, const unsigned char *save, size_t size)
{
	unsigned char *copy = memcpy(calloc(size + 100, 1), save, size);
	const size_t place = chance_below(chance, chance_below(chance, 3) ? size : 200), kind = chance_below(chance, 5);
	copy[place] ^= kind == 0 ? 1U << chance_below(chance, 8) : 1 + chance_below(chance, 255);
	for(size_t i = place + 1, end = i + chance_below(chance, 5000); kind == 1 && i < end && i < size; i++)
		copy[i] = chance_bits(chance);
	FILE *file = fopen("damaged", "w");
	fwrite(kind < 3 ? copy : save, 1, kind == 3 ? place : size, file);
	fwrite(copy, 1, kind == 4 ? 1 + place % 100 : 0, file);
	fclose(file);
	free(copy);
}

Test(saving, a_damaged_save_is_refused)
{
	signalled(SIGTERM, "--save s", SAVING("large"));
	static unsigned char save[4 << 20];
	FILE *file = fopen("s", "r");
	const size_t size = fread(save, 1, sizeof save, file);
	fclose(file);
	const char *count = getenv("REWARP_TEST_DAMAGES");
	for(long seed = count ? strtol(count, NULL, 10) : is_long_run() ? 10000 : 150; seed > 0; seed--) {
		uint64_t chance = seed;
		write_damaged_copy(&chance, save, size);
		const struct outcome run = shell(SAVING("large") " --resume damaged");
		cr_assert(run.status == 2 && strstr(run.err, "cannot resume from") && !*run.out,
		          "seed %ld: status %d\n%s", seed, run.status, run.err);
	}
}

/* The check value of CRC-32C is published with it. The others are from docs/long-runs.md. */
Test(saving, the_header_is_as_documented)
{
	cr_assert_eq(checksum_extend(0, "123456789", 9), 0xe3069283);
	signalled(SIGTERM, "--save s", SAVING("plain"));
	struct stat status;
	uint32_t words[10];
	FILE *file = fopen("s", "r");
	cr_assert(fread(words, sizeof words, 1, file) == 1 && !fstat(fileno(file), &status));
	fclose(file);
	cr_assert(!memcmp(words, "Rewarp\032s\1\0\0\0\0\0\0", 16) && words[6] == status.st_size && words[8] == 1);
	cr_assert_eq(words[9], checksum_extend(0, words, 36));
}

Test(saving, a_run_that_is_killed_leaves_no_older_statistics)
{
	must("echo old >old.json; echo 9 >signal");
	cr_assert_eq(shell(SAVING("plain") " --stats-json old.json; test -e old.json").status, 1);
}
