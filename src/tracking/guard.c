#include "tracking/guard.h"

#include "tracking/ticks.h"
#include "tracking/tracker.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#if !__GLIBC_PREREQ(2, 32)
#define strerrordesc_np strerror /* which may look for a translation, and so is second best in a signal handler */
#endif

static const struct guard *guard;
static write_listener listener;
static struct sigaction earlier_action;
static _Thread_local const void *faulting_instruction;

/* Protection has been lifted from all pages this often. The two differ while it happens. */
static _Atomic uint32_t lifts_begun, lifts_done;

static void pass_on(int signal, siginfo_t *info, void *context)
{
	if(earlier_action.sa_flags & SA_SIGINFO)
		earlier_action.sa_sigaction(signal, info, context);
	else
		sigaction(signal, &earlier_action, NULL); /* the instruction faults again */
}

static void on_fault(int signal, siginfo_t *info, void *context)
{
	const greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
	const bool in_a_heap = (uintptr_t)info->si_addr - (uintptr_t)heap_region.start < heap_region.used;
	if(info->si_code <= 0 || !in_a_heap || !(registers[REG_ERR] & FAULT_WAS_A_WRITE)) {
		pass_on(signal, info, context);
		return;
	}
	const int saved_errno = errno;
	faulting_instruction = (const void *)registers[REG_RIP];
	if(guard->relay)
		guard->relay(signal, info, context);
	else
		guard_resolve(info->si_addr);
	errno = saved_errno;
}

void guard_resolve(char *address)
{
	const uint64_t start = ticks_now();
	listener(address, faulting_instruction);
	guard->release(page_of(address), PAGE_BYTES);
	tracking_costs.faults++;
	tracking_costs.ticks += ticks_now() - start;
}

const char *guard_start(const struct guard *chosen, write_listener chosen_listener)
{
	guard = chosen;
	listener = chosen_listener;
	struct sigaction current = {0};
	if(guard->signal)
		sigaction(guard->signal, NULL, &current);
	if(current.sa_sigaction != on_fault)
		earlier_action = current;

	const char *refusal = guard->start();
	const struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
	if(!refusal && guard->signal)
		sigaction(guard->signal, &action, NULL);
	return refusal;
}

void guard_each_span(const struct heap *heap, void (*act)(char *start, size_t size))
{
	const uint64_t started = ticks_now();
	for(unsigned i = 0, count = heap_shares_pages(heap) ? 0 : heap_area_count(heap); i < count;) {
		const struct area *areas = heap->table->areas;
		char *start = areas[i].start, *end = start;
		for(; i < count && areas[i].start == end; i++)
			end += area_bytes(&areas[i]);
		act(start, end - start);
	}
	tracking_costs.ticks += ticks_now() - started;
}

void guard_protect(struct heap *heap)
{
	heap->protection_epoch = lifts_done;
	guard_each_span(heap, guard->protect);
}

void guard_release(struct heap *heap)
{
	guard_each_span(heap, guard->release);
}

bool guard_has_held(const struct heap *heap)
{
	return heap->protection_epoch == (uint16_t)lifts_begun;
}

void guard_give_up(void (*lift)(void))
{
	lifts_begun++;
	lift();
	lifts_done++;
}

void guard_die(const char *call)
{
	const char *words[] = {"rewarp: ", call, " failed on the model's memory: ", strerrordesc_np(errno), "\n"};
	for(size_t i = 0; i < sizeof words / sizeof *words && write(STDERR_FILENO, words[i], strlen(words[i])) > 0;)
		i++;
	_exit(EXIT_FAILURE);
}
