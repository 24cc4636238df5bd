#include "kernel/model/check/survey.h"

#include "alloc/bounds.h"
#include "alloc/memory.h"
#include "kernel/model/check/usage.h"
#include "kernel/model/handler.h"
#include "kernel/settings/options.h"

#include <dirent.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { MOST_EVENTS = 20000, MOST_SECONDS = 3, PATIENCE = 4 * MOST_SECONDS };

/* The two processes share it. */
static struct result {
	uint64_t events;
	bool is_complete;
	struct treatments treatments;
} * result;

static bool is_on;
static bool has_seen_start; /* of the running event */
static time_t began;

static void silence_descriptors(void)
{
	const int nothing = open("/dev/null", O_WRONLY);
	DIR *folder = opendir("/proc/self/fd");
	if(nothing < 0 || !folder)
		_exit(EXIT_FAILURE);
	for(const struct dirent *entry; (entry = readdir(folder));) {
		const int descriptor = (int)strtol(entry->d_name, NULL, 10);
		if(*entry->d_name != '.' && descriptor != dirfd(folder))
			dup2(nothing, descriptor);
	}
	closedir(folder);
}

static void listen(const void *address, size_t size, enum access access, const void *instruction)
{
	if(has_seen_start && !running.is_sweep && running.lp)
		usage_note(address, size, access, instruction);
}

static void take_over_reports(void)
{
	rewarp_access = (struct access_watch){rewarp_access.tag, CODE_CHECKED, .listener = listen};
}

static void become_copy(void)
{
	is_on = true;
	began = time(NULL);
	silence_descriptors();
	signal(SIGALRM, SIG_DFL);
	alarm(PATIENCE);
	lp_allocator = &bounded_allocator;
	take_over_reports();
	running.caller->last_words = survey_finish;
}

bool survey_fork(void)
{
	if(is_on || options.save_file || running.caller->sharing->has_other_ranks)
		return is_on;
	result = mmap(NULL, sizeof *result, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	result = result == MAP_FAILED ? NULL : result;
	const pid_t copy = result ? fork() : -1;
	if(!copy)
		become_copy();
	else if(copy > 0)
		waitpid(copy, NULL, 0);
	return is_on;
}

bool survey_is_on(void)
{
	return is_on;
}

void survey_begin_event(void)
{
	if(running.caller->finale->has_begun || result->events == MOST_EVENTS || time(NULL) - began > MOST_SECONDS) {
		running.lp = NULL;
		survey_finish();
	}
	take_over_reports();
	has_seen_start = running.is_watched = true;
}

void survey_end_event(void)
{
	usage_end_event();
	result->events += has_seen_start && !running.is_sweep;
}

void survey_finish(void)
{
	const struct sharing *sharing = running.caller->sharing;
	if(running.lp)
		survey_end_event();
	running.lp = NULL;
	rewarp_access.version = CODE_PLAIN;
	usage_conclude(sharing, &result->treatments);
	result->is_complete = true;
	_exit(EXIT_SUCCESS);
}

uint64_t survey_result(struct treatments *treatments)
{
	if(is_on) /* the wall limit or a signal has ended it */
		_exit(EXIT_FAILURE);
	const uint64_t events = result && result->is_complete ? result->events : 0;
	if(events)
		*treatments = result->treatments;
	memory_unmap(result, sizeof *result);
	result = NULL;
	return events;
}
