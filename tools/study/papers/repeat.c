#include "study/papers/repeat.h"

#include "study/papers/paper_page.h"
#include "study/study.h"

#include <dirent.h>
#include <errno.h>
#include <libgen.h>
#include <math.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* They lie beside `bin` in a build tree, and under `lib` in an installation. */
static const char *bundled_model(const char *name)
{
	char *program = realpath("/proc/self/exe", NULL);
	if(!program)
		fail("cannot find where it is installed: /proc/self/exe: %s", strerror(errno));
	const char *root = dirname(dirname(program)), *installed = text_of("%s/lib/rewarp/models/%s", root, name);
	return access(installed, F_OK) ? text_of("%s/models/%s", root, name) : installed;
}

static struct factor factor_of(const char *name, const struct choice *choices)
{
	struct factor factor = {.name = name};
	for(; choices->label; choices++) {
		APPEND(factor.values, choices->label);
		APPEND(factor.options, choices->options);
	}
	return factor;
}

static struct plan plan_of(const struct plan *request, const struct experiment *experiment)
{
	struct plan plan = *request;
	plan.directory = text_of("%s/%s", request->directory, experiment->name);
	plan.repeat = experiment->repeat > 1 && request->repeat ? request->repeat : experiment->repeat;
	APPEND(plan.command, bundled_model(experiment->model));
	append_words(&plan.command, text_of("%s %s %.0f", experiment->options, experiment->length_option,
	                                    ceil(experiment->length * request->length)));
	APPEND(plan.factors, factor_of(experiment->setting_name, experiment->settings));
	APPEND(plan.factors, factor_of(METHOD_FACTOR, experiment->methods));
	return plan;
}

/* The page must not replace anything but an earlier one of the same paper. */
static void refuse_other_content(const struct plan *request)
{
	const char *first = request->paper->experiments->name;
	struct dirent **entries;
	if(scandir(request->directory, &entries, NULL, NULL) > 2 &&
	   access(text_of("%s/%s/study.json", request->directory, first), F_OK))
		fail("%s is not empty and holds no study of this paper; choose a new --out", request->directory);
}

static void print_claims(const struct findings *findings)
{
	printf("\n%-50s %-18s %-22s %s\n", "Claim", "In the paper", "In its regime", "On this machine");
	for(const struct claim *claim = findings->paper->claims; claim->text; claim++)
		printf("%-50s %-18s %-22s %s\n", claim->text, claim->in_paper,
		       finding_on(findings, claim, claim->in_regime), finding_on(findings, claim, claim->today));
	puts("The paper's regime is emulated, so its figures are predictions.");
}

/* The emulator stays on the core where it starts, so the two processes must not start on one. */
static void keep_to_every_second_core(const cpu_set_t *allowed, int parity)
{
	cpu_set_t own = *allowed;
	for(int core = 0, count = 0; core < CPU_SETSIZE; core++)
		if(CPU_ISSET(core, allowed) && count++ % 2 != parity)
			CPU_CLR(core, &own);
	sched_setaffinity(0, sizeof own, &own);
}

/* Returns the status of an interruption, or 0. */
static int conduct_exact(const struct plan *request, bool goes_aside)
{
	for(const struct experiment *experiment = request->paper->experiments; experiment->name; experiment++) {
		const struct plan plan = plan_of(request, experiment);
		const int signal =
		    experiment->repeat == 1 && experiment->goes_aside == goes_aside ? study_run(&plan) : 0;
		if(signal)
			return INTERRUPTED_STATUS + signal;
	}
	return 0;
}

/* Nothing that a busy machine does can change these runs, so two go at once. What they leave undone is resumed later.
 */
static int conduct_exact_on_two_cores(const struct plan *request)
{
	cpu_set_t allowed;
	const pid_t child = sched_getaffinity(0, sizeof allowed, &allowed) || CPU_COUNT(&allowed) < 2 ? -1 : fork();
	if(child < 0)
		return 0;
	keep_to_every_second_core(&allowed, !child);
	if(!child) {
		prctl(PR_SET_PDEATHSIG, SIGTERM);
		_exit(freopen("/dev/null", "w", stderr) ? conduct_exact(request, true) : 0);
	}
	const int status = conduct_exact(request, false);
	if(status)
		kill(child, SIGTERM);
	waitpid(child, NULL, 0);
	sched_setaffinity(0, sizeof allowed, &allowed);
	return status;
}

int paper_repeat(const struct plan *request)
{
	refuse_other_content(request);
	struct findings findings = {.paper = request->paper};
	int status = conduct_exact_on_two_cores(request);
	if(status)
		return status;
	for(const struct experiment *experiment = request->paper->experiments;
	    experiment->name && status < INTERRUPTED_STATUS; experiment++) {
		printf("%s\n", experiment->title);
		fflush(stdout);
		const struct plan plan = plan_of(request, experiment);
		struct results results;
		const int own_status = study_conduct(&plan, &results);
		status = own_status > status ? own_status : status;
		APPEND(findings.of_experiments, results);
	}
	print_claims(&findings);
	paper_page_write(&findings, text_of("%s/report.html", request->directory));
	printf("Wrote %s/report.html\n", request->directory);
	return status;
}
