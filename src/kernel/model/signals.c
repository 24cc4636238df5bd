#include "kernel/model/signals.h"

#include "alloc/cards.h"
#include "alloc/memory.h"
#include "kernel/model/handler.h"
#include "kernel/model/trespass.h"
#include "tracking/guard.h"
#include "tracking/patches.h"
#include "tracking/rewritten.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum {
	SIGNAL_STACK_BYTES = 256 << 10,
	TICKS_PER_SECOND = 50, /* of a thread's processor time */
	FIRST_PATIENCE = 2,
	FARTHEST_FIELD = 1 << 20,    /* from the pointer to its block */
	WATCHDOG_SIGNAL = SIGVTALRM, /* debuggers let it through */
};

static atomic_bool stop_requested;
static _Atomic uint64_t patience; /* ticks after which a speculative event is parked */
static double timeout;

static _Thread_local struct {
	stack_t stack, earlier_stack;
	timer_t timer;
	bool has_timer;
	uint64_t progress, stuck_ticks;
} thread;

static void on_crash(int signal, siginfo_t *info, void *context);
static void on_tick(int signal, siginfo_t *info, void *context);

static struct catch
{
	int signal;
	void (*handler)(int signal, siginfo_t *info, void *context);
	const char *cause;
	struct sigaction earlier;
}
catches[] = {
    {.signal = SIGSEGV, on_crash, "had a segmentation fault"},
    {.signal = SIGBUS, on_crash, "had a bus error"},
    {.signal = SIGFPE, on_crash, "had an arithmetic fault, such as a division by zero"},
    {.signal = SIGILL, on_crash, "ran an illegal instruction"},
    {.signal = SIGABRT, on_crash, "aborted"},
    {.signal = WATCHDOG_SIGNAL, on_tick},
};

static struct catch *catch_of(int signal)
{
	struct catch *catch = catches;
	while(catch->signal != signal)
		catch ++;
	return catch;
}

static const greg_t *registers_of(void *context)
{
	return ((ucontext_t *)context)->uc_mcontext.gregs;
}

static const void *instruction_of(void *context)
{
	return patches_origin_of((const void *)registers_of(context)[REG_RIP]);
}

/* A model that follows a pointer from a payload has that pointer, or one a little below, among the payload's bytes. */
static bool is_from_another_rank(const void *address)
{
	const struct sharing *sharing = running.caller->sharing;
	const struct event *event = running.event;
	if(!sharing->has_other_ranks || (uintptr_t)address < UINT32_MAX)
		return false;
	bool is_local = false;
	for(uint32_t i = 0; i < sharing->lp_count; i++)
		is_local |= sharing->lps[i].id == event->sender;
	for(size_t i = 0; !is_local && i + sizeof address <= event->size; i++) {
		uintptr_t word;
		memcpy(&word, event_payload(event) + i, sizeof word);
		if((uintptr_t)address - word < FARTHEST_FIELD)
			return true;
	}
	return region_suggests_other_rank(address);
}

/* snprintf takes no lock and allocates nothing for these formats. */
static void describe_crash(int signal, const siginfo_t *info, void *context)
{
	struct incident *incident = &running.incident;
	const bool has_address = (signal == SIGSEGV || signal == SIGBUS) && info->si_code > 0;
	const bool overflowed = has_address && labs((long)info->si_addr - (long)registers_of(context)[REG_RSP]) < 65536;
	const char *function = rewritten_function_name(instruction_of(context));
	incident->address = has_address ? info->si_addr : NULL;
	const bool is_foreign = has_address && !overflowed && is_from_another_rank(info->si_addr);
	const char *cause = overflowed ? "had a stack overflow (a segmentation fault)" : catch_of(signal)->cause;
	snprintf(incident->cause, sizeof incident->cause, "%s%s%s%s",
	         is_foreign ? "followed a pointer from another rank" : cause, function ? " in " : "",
	         function ? function : "", is_foreign ? "; ranks share no memory, so send the data itself" : "");
}

static bool resolves_shared_access(int signal, const siginfo_t *info, void *context)
{
	const greg_t *registers = registers_of(context);
	const int saved_errno = errno;
	const bool is_resolved =
	    signal == SIGSEGV && info->si_code > 0 &&
	    trespass_on_fault(info->si_addr, registers[REG_ERR] & FAULT_WAS_A_WRITE, instruction_of(context));
	errno = saved_errno;
	return is_resolved;
}

/* A single worker does not watch its handlers, so it learns only here that one has turned traps on. */
static bool resolves_engine_trap(int signal, const siginfo_t *info, void *context)
{
	struct _libc_fpstate *state = ((ucontext_t *)context)->uc_mcontext.fpregs;
	const struct fp_control control = {state->mxcsr & ~_MM_EXCEPT_MASK, state->cwd};
	if(signal != SIGFPE || info->si_code <= FPE_INTOVF || running.lp || !running.caller ||
	   fp_equal(control, fp_without_traps(control)))
		return false;
	caller_set_fp_control(running.caller, control);
	state->mxcsr = fp_without_traps(control).sse;
	return true;
}

static void on_crash(int signal, siginfo_t *info, void *context)
{
	if(signal == SIGSEGV && info->si_code > 0 && cards_resolve_fault(info->si_addr))
		return;
	if(resolves_shared_access(signal, info, context) || resolves_engine_trap(signal, info, context))
		return;
	const bool is_from_outside = info->si_code <= 0 && info->si_pid != getpid();
	if(running.lp && !is_from_outside) {
		describe_crash(signal, info, context);
		handler_escape(INCIDENT_FAILURE);
	}
	sigaction(signal, &catch_of(signal)->earlier, NULL);
	if(info->si_code <= 0)
		raise(signal); /* a fault repeats by itself */
}

/* It leaves a handler from the model's own code, where no lock of libc is held and no engine structure is half made;
 * or from anywhere, if the run is ending and that moment does not come. */
static void on_tick(int signal, siginfo_t *info, void *context)
{
	(void)signal, (void)info;
	const struct lp *lp = running.lp;
	const struct counters *counters = lp ? running.caller->counters : NULL;
	const uint64_t progress = lp ? counters->executed + counters->replayed + ((uint64_t)lp->id << 32) : 0;
	thread.stuck_ticks = lp && progress == thread.progress ? thread.stuck_ticks + 1 : 0;
	thread.progress = progress;
	if(!thread.stuck_ticks || running.is_sweep)
		return;

	const bool in_model = rewritten_contains((const void *)registers_of(context)[REG_RIP]);
	const double overdue = timeout > 0 ? (double)thread.stuck_ticks / TICKS_PER_SECOND - timeout : -1;
	if(running.mode == MODE_SPECULATIVE) {
		if(in_model && (thread.stuck_ticks >= patience || overdue >= 0))
			handler_escape(INCIDENT_SLOW);
	} else if(overdue >= (in_model ? 0 : 1)) {
		snprintf(running.incident.cause, sizeof running.incident.cause,
		         "seems to be in an endless loop: it has run for %g seconds; if it needs more, raise "
		         "--event-timeout",
		         timeout);
		handler_escape(INCIDENT_FAILURE);
	} else if(running.mode == MODE_COMMITTED && 2 * thread.stuck_ticks > patience) {
		patience = 2 * thread.stuck_ticks; /* real events take this long */
	}
}

void signals_start(double event_timeout)
{
	patience = FIRST_PATIENCE;
	timeout = event_timeout;
	for(struct catch *catch = catches; catch < catches + COUNT_OF(catches); catch ++) {
		/* A handler is left by a jump that does not restore the signal mask. */
		const struct sigaction action = {.sa_sigaction = catch->handler,
		                                 .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART};
		sigaction(catch->signal, &action, &catch->earlier);
	}
}

void signals_stop(void)
{
	stop_requested = false;
	for(struct catch *catch = catches; catch < catches + COUNT_OF(catches); catch ++)
		sigaction(catch->signal, &catch->earlier, NULL);
}

void signals_start_thread(void)
{
	thread.stack = (stack_t){.ss_sp = memory_map(SIGNAL_STACK_BYTES), .ss_size = SIGNAL_STACK_BYTES};
	sigaltstack(&thread.stack, &thread.earlier_stack);

	struct sigevent tick = {.sigev_notify = SIGEV_THREAD_ID,
	                        .sigev_signo = WATCHDOG_SIGNAL,
	                        ._sigev_un._tid = (pid_t)syscall(SYS_gettid)};
	const struct timespec period = {.tv_nsec = 1000000000 / TICKS_PER_SECOND};
	thread.has_timer = !timer_create(CLOCK_THREAD_CPUTIME_ID, &tick, &thread.timer);
	if(thread.has_timer)
		timer_settime(thread.timer, 0, &(struct itimerspec){period, period}, NULL);
}

void signals_stop_thread(void)
{
	if(thread.has_timer)
		timer_delete(thread.timer);
	sigaltstack(&thread.earlier_stack, NULL);
	memory_unmap(thread.stack.ss_sp, SIGNAL_STACK_BYTES);
}

void signals_request_stop(void)
{
	stop_requested = true;
}

bool signals_stop_requested(void)
{
	return atomic_load_explicit(&stop_requested, memory_order_relaxed);
}
