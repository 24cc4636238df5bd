#include "kernel/model/interrupts.h"

#include "alloc/compiler.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdint.h>
#include <time.h>

static const int64_t echo_nanoseconds = 100000000;

static struct {
	int signal;
	bool is_forced;
	struct sigaction earlier;
} catches[] = {
    {.signal = SIGINT, true}, {.signal = SIGTERM, true}, {.signal = SIGHUP}, {.signal = SIGXCPU}, {.signal = SIGUSR1}};

static int64_t started_at;
static _Atomic int64_t came_at[2]; /* the last that counted, or 0 */
static atomic_uint pending;        /* a bit for each kind */

static int64_t nanoseconds_now(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000000 + now.tv_nsec;
}

void interrupts_start_clock(void)
{
	started_at = nanoseconds_now();
}

/* Linux repeats SIGXCPU every second by itself. */
static void on_signal(int signal)
{
	const enum interrupt which = signal == SIGUSR1 ? INTERRUPT_FOR_STATUS : INTERRUPT_TO_END;
	const int64_t now = nanoseconds_now(), last = came_at[which];
	if(last && (now - last < echo_nanoseconds || signal == SIGXCPU))
		return;
	if(last && which == INTERRUPT_TO_END) {
		sigaction(signal, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
		raise(signal);
	}
	came_at[which] = now;
	pending |= 1U << which;
}

static void catch_signal(int signal, bool is_forced, struct sigaction *earlier)
{
	sigaction(signal, NULL, earlier);
	if(is_forced || earlier->sa_handler == SIG_DFL)
		sigaction(
		    signal,
		    &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_ONSTACK | SA_NODEFER | SA_RESTART},
		    NULL);
}

void interrupts_start(void)
{
	for(size_t i = 0; i < COUNT_OF(catches); i++)
		catch_signal(catches[i].signal, catches[i].is_forced, &catches[i].earlier);
}

/* The echo of a request to end must not kill a main that is writing its results. */
void interrupts_stop(void)
{
	const int64_t left =
	    came_at[INTERRUPT_TO_END] ? came_at[INTERRUPT_TO_END] + echo_nanoseconds - nanoseconds_now() : 0;
	for(struct timespec wait = {.tv_nsec = left}; left > 0 && nanosleep(&wait, &wait);)
		continue;
	for(size_t i = 0; i < COUNT_OF(catches); i++) {
		struct sigaction now;
		sigaction(catches[i].signal, NULL, &now);
		if(catches[i].is_forced || now.sa_handler == on_signal)
			sigaction(catches[i].signal, &catches[i].earlier, NULL);
	}
}

void interrupts_keep_status_requests(void)
{
	catch_signal(SIGUSR1, false, &(struct sigaction){0});
}

bool interrupts_are_pending(void)
{
	return atomic_load_explicit(&pending, memory_order_relaxed);
}

bool interrupts_take(enum interrupt which)
{
	return interrupts_are_pending() && atomic_fetch_and(&pending, ~(1U << which)) >> which & 1;
}

bool interrupts_have_timed_out(double limit)
{
	return limit > 0 && 1e-9 * (double)(nanoseconds_now() - started_at) >= limit;
}
