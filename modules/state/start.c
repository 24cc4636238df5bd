#include "alloc/memory.h"
#include "state/lp.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>

struct log_rules state_rules;
_Thread_local struct state_thread state_thread;

void state_misuse(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	fputs("rewarp: ", stderr);
	vfprintf(stderr, format, arguments);
	fputc('\n', stderr);
	va_end(arguments);
	abort();
}

static const struct tracker *find_tracker(const char *name)
{
	const struct tracker *const *tracker = trackers;
	while(name && *tracker && strcmp((*tracker)->name, name) != 0)
		tracker++;
	return *tracker;
}

static const struct log_policy *find_policy(const char *name)
{
	const struct log_policy *const *policy = log_policies;
	while(name && *policy && strcmp((*policy)->name, name) != 0)
		policy++;
	return *policy;
}

static const double *standard_constants(const struct log_policy *policy)
{
	double *values = memory_zeroed(policy->constant_count + 1, sizeof *values);
	for(size_t i = 0; i < policy->constant_count; i++)
		values[i] = policy->constants[i].standard;
	return values;
}

static struct sigaction earlier_action;

static void map_missing_cards(int signal, siginfo_t *info, void *context)
{
	if(info->si_code > 0 && cards_resolve_fault(info->si_addr))
		return;
	if(earlier_action.sa_flags & SA_SIGINFO) {
		earlier_action.sa_sigaction(signal, info, context);
		return;
	}
	sigaction(signal, &earlier_action, NULL);
	if(info->si_code <= 0)
		raise(signal); /* a fault repeats by itself */
}

static void serve_sparse_cards(void)
{
	static bool is_served;
	const struct sigaction action = {.sa_sigaction = map_missing_cards,
	                                 .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
	if(cards_are_sparse() && !is_served)
		is_served = !sigaction(SIGSEGV, &action, &earlier_action);
}

const char *rewarp_state_start(const char *tracker_name, const char *policy_name)
{
	static struct stopwatch stopwatch;
	const struct tracker *tracker = find_tracker(tracker_name);
	const struct log_policy *policy = find_policy(policy_name);
	if(state_rules.policy)
		return "the state library has already started";
	if(!tracker)
		return "there is no tracker of that name";
	if(!policy)
		return "there is no log policy of that name";
	if(!region_start(tracker->watches_pages))
		return "cannot reserve address space for the LPs' heaps";
	serve_sparse_cards();
	const char *refusal = tracker->start();
	if(refusal)
		return refusal;
	stopwatch_start(&stopwatch);
	state_rules =
	    (struct log_rules){tracker, policy, {.seed = 1, .constants = standard_constants(policy)}, &stopwatch, NULL};
	return NULL;
}
