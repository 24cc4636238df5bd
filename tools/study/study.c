#include "study/study.h"

#include "rewarp/commands.h"
#include "study/csv.h"
#include "study/files.h"
#include "study/invocation.h"
#include "study/journal.h"
#include "study/page.h"
#include "study/process.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { BAR_WIDTH = 20, USUAL_COLUMNS = 80, LONGEST_DETAIL = 400 };

struct progress {
	size_t done, total;
	size_t timed; /* the runs since the study was started or resumed, which took `seconds` */
	double seconds;
	const char *label;
};

static void draw_bar(void *context, double run_seconds)
{
	const struct progress *progress = context;
	char bar[BAR_WIDTH + 1] = {0}, left[32] = "";
	for(size_t i = 0; i < BAR_WIDTH; i++)
		bar[i] = i < BAR_WIDTH * progress->done / progress->total ? '#' : '.';
	if(progress->timed) {
		const double seconds = progress->seconds / progress->timed * (progress->total - progress->done);
		snprintf(left, sizeof left, ", about %.0f s left", fmax(seconds - run_seconds, 1));
	}
	struct winsize terminal = {0};
	const int columns =
	    ioctl(STDERR_FILENO, TIOCGWINSZ, &terminal) || !terminal.ws_col ? USUAL_COLUMNS : terminal.ws_col;
	char *line =
	    text_of("[%s] run %zu of %zu%s  %s", bar, progress->done + 1, progress->total, left, progress->label);
	fprintf(stderr, "\r%.*s\033[K", columns - 1, line);
	free(line);
}

static FILE *create_run_file(const struct journal *journal, size_t run, const char *extension)
{
	const char *path = run_file(journal->directory, run, extension);
	FILE *stream = fopen(path, "w+e");
	if(!stream)
		fail("cannot write %s: %s", path, strerror(errno));
	return stream;
}

/* The first line that speaks of an error, or else the first. */
static const char *complaint_in(FILE *errors)
{
	const char *complaint = "";
	char line[LONGEST_DETAIL];
	rewind(errors);
	while(!strstr(complaint, "error") && fgets(line, sizeof line, errors)) {
		line[strcspn(line, "\n")] = 0;
		if(*line && (!*complaint || strstr(line, "error")))
			complaint = text_of(": %s", line);
	}
	return complaint;
}

/* Returns NULL for a run that ended well. */
static const char *problem_of(const struct process *process, const struct process_end *end, const char *statistics_path)
{
	if(end->how == TIMED_OUT)
		return text_of("timed out after %g s", process->timeout);
	if(end->how == KILLED)
		return text_of("killed by signal %d (%s)%s", end->code, strsignal(end->code),
		               complaint_in(process->errors));
	if(end->code)
		return text_of("exit status %d%s", end->code, complaint_in(process->errors));
	const char *problem = NULL;
	json_t *statistics = read_statistics(statistics_path, &problem);
	if(strcmp(text_at(statistics, "end_reason"), "interrupted") == 0)
		problem = "the run was interrupted";
	json_decref(statistics);
	return problem;
}

static bool is_unknown_option(const char *complaint)
{
	return strstr(complaint, "unrecognized option") || strstr(complaint, "has no choice") ||
	       strstr(complaint, "is ambiguous") || (strstr(complaint, " takes ") && strstr(complaint, ", not '"));
}

static _Noreturn void refuse_study(const struct progress *progress, const char *complaint)
{
	fprintf(stderr, "rewarp study: the model refused the options of run %zu (%s)%s\n", progress->done + 1,
	        progress->label, complaint);
	exit(WRONG_USAGE);
}

static struct process_end run_next(const struct plan *plan, struct journal *journal, struct progress *progress)
{
	const size_t run = progress->done;
	json_t *settings = settings_of_run(plan, run);
	progress->label = settings_label(settings, NULL);
	const char *statistics_path = run_file(journal->directory, run, "json");
	remove(statistics_path); /* an interrupted attempt may have left one */

	const bool on_terminal = isatty(STDERR_FILENO);
	const struct invocation invocation = invocation_of(plan, settings, statistics_path);
	const struct process process = {
	    .words = invocation.words.items,
	    .environment = invocation.environment.items,
	    .output = create_run_file(journal, run, "out"),
	    .errors = create_run_file(journal, run, "err"),
	    .timeout = plan->timeout,
	    .tick = on_terminal ? draw_bar : NULL,
	    .context = progress,
	};
	if(on_terminal)
		draw_bar(progress, 0);
	const struct process_end end = process_run(&process);
	fputs(on_terminal ? "\r\033[K" : "", stderr);
	if(end.how == NOT_STARTED)
		fail("cannot run %s: %s", process.words[0], strerror(end.code));

	if(end.how == EXITED && end.code && is_unknown_option(complaint_in(process.errors)))
		refuse_study(progress, complaint_in(process.errors));
	if(end.how != INTERRUPTED) {
		const char *problem = problem_of(&process, &end, statistics_path);
		const char *status = end.how == TIMED_OUT ? "timed-out" : problem ? "failed" : "ok";
		journal_add_run(journal, settings, status, problem ? problem : "", end.seconds);
		if(problem || !on_terminal)
			fprintf(stderr, "run %zu of %zu (%s): %s\n", run + 1, progress->total, progress->label,
			        problem ? problem : text_of("%.3f s", end.seconds));
	}
	fclose(process.output);
	fclose(process.errors);
	return end;
}

/* Returns the signal that interrupted the study, or 0. */
static int run_all(const struct plan *plan, struct journal *journal)
{
	struct progress progress = {.done = journal_run_count(journal),
	                            .total = combination_count(plan) * plan->repeat};
	if(progress.done && (progress.done < progress.total || !plan->paper))
		fprintf(stderr, "Resuming: %zu of %zu runs are done.\n", progress.done, progress.total);
	for(; progress.done < progress.total; progress.done++) {
		const struct process_end end = run_next(plan, journal, &progress);
		if(end.how == INTERRUPTED) {
			fprintf(stderr, "Interrupted after %zu of %zu runs. The same command resumes the study.\n",
			        progress.done, progress.total);
			return end.code;
		}
		progress.timed++;
		progress.seconds += end.seconds;
	}
	return 0;
}

/* Returns whether every run ended well, with the digest that it should have. */
static bool print_summary(const struct results *results)
{
	int widest = 0;
	foreach(group, results->groups)
		widest = (int)fmax(widest, (double)strlen(group->label));
	foreach(group, results->groups) {
		const struct summary *seconds = &group->seconds;
		const char *margin = seconds->count > 1 ? text_of(" +- %.3f", margin_of(seconds)) : "";
		printf("%-*s  %-22s %s\n", widest, group->label,
		       seconds->count ? text_of("%8.3f%s s", seconds->mean, margin) : "",
		       group_verdict(results, group));
	}

	size_t failed = 0, differing = 0;
	foreach(run, results->runs) {
		failed += !run->statistics;
		differing += run->digest_differs != NULL;
	}
	if(failed)
		printf("%zu of %zu runs did not end well.\n", failed, results->runs.count);
	if(differing)
		printf("Digests disagree in %zu of %zu runs.\n", differing, results->runs.count);
	return !failed && !differing;
}

/* A version 3 model need not look at its arguments, and so would not complain. */
static void refuse_ignored_options(const struct plan *plan)
{
	const char *program = plan->command.items[0];
	foreach(factor, plan->factors) {
		if(factor->options.count || factor_kind(factor->name) != MODEL_OPTION ||
		   !file_contains(program, "rewarp: RootsimInit") || file_contains(program, factor->name))
			continue;
		fprintf(stderr, "rewarp study: --%s is no option of the engine's, and %s does not know that word\n",
		        factor->name, program);
		exit(WRONG_USAGE);
	}
}

int study_run(const struct plan *plan)
{
	struct journal journal = journal_open(plan);
	const int interruption = run_all(plan, &journal);
	journal_close(&journal);
	return interruption;
}

int study_conduct(const struct plan *plan, struct results *results)
{
	refuse_ignored_options(plan);
	const int interruption = study_run(plan);
	const char *directory = plan->directory;
	*results = results_load(&(word_list){.items = &directory, .count = 1});
	csv_write(results, text_of("%s/results.csv", directory));
	const bool all_well = print_summary(results);
	page_write(results, text_of("%s/report.html", directory));
	if(csv_write_estimates(results, text_of("%s/means.csv", directory)))
		printf("Wrote %s/means.csv\n", directory);
	printf("Wrote %s/results.csv and %s/report.html\n", directory, directory);
	return interruption ? INTERRUPTED_STATUS + interruption : !all_well;
}
