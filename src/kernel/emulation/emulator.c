#include "kernel/emulation/emulator.h"

#include "alloc/memory.h"
#include "kernel/events/mixing.h"

#include <linux/futex.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { FEW_WORKERS = 16 }; /* each has several huge pages of its own, which more cannot afford */

struct emulated_worker {
	_Atomic uint32_t has_turn;
	bool is_asleep;
	struct awaited awaited;
	uint64_t clock; /* when it stopped */
	uint64_t due;   /* when it goes on */
};

/* Only the worker whose turn it is touches this. */
struct emulator {
	struct stated_costs stated;
	double ticks_per_nanosecond;
	uint64_t dice, end;
	int core;
	uint32_t count, present;
	struct emulated_worker workers[];
};

_Thread_local struct emulator *emulating;
static _Thread_local struct emulated_worker *self;
static _Thread_local cpu_set_t earlier_cores;

struct emulator *emulator_create(uint32_t workers, const struct stated_costs *stated, struct stopwatch *stopwatch)
{
	stopwatch_emulate(stopwatch, stated->is_given);
	struct emulator *emulator = memory_zeroed(1, sizeof *emulator + workers * sizeof *emulator->workers);
	*emulator = (struct emulator){*stated,
	                              1 / stopwatch->nanoseconds_per_tick,
	                              .dice = stated->seed,
	                              .core = sched_getcpu(),
	                              .count = workers,
	                              .present = workers};
	for(uint32_t i = 0; i < workers; i++)
		emulator->workers[i].due = stopwatch->started_ticks;
	emulator->workers->has_turn = true;
	if(workers > FEW_WORKERS)
		prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
	return emulator;
}

uint64_t emulator_end(const struct emulator *emulator)
{
	return emulator->end;
}

static void await_turn(void)
{
	while(!atomic_load(&self->has_turn))
		syscall(SYS_futex, &self->has_turn, FUTEX_WAIT_PRIVATE, false, NULL, NULL, 0);
	self->is_asleep = false;
	tick_source.offset += self->due - ticks_now();
}

/* Among equals the turn goes round, so that none is starved. */
static struct emulated_worker *earliest(void)
{
	struct emulated_worker *first = emulating->workers, *end = first + emulating->count, *found = self;
	for(struct emulated_worker *other = self; other-- > first;)
		found = other->due <= found->due ? other : found;
	for(struct emulated_worker *other = end; --other > self;)
		found = other->due <= found->due ? other : found;
	if(found->due == NOT_SOON) {
		fputs("rewarp: all emulated workers wait for each other, which is a bug in Rewarp\n", stderr);
		_exit(EXIT_FAILURE);
	}
	return found;
}

static void pass_turn(void)
{
	struct emulated_worker *next = earliest();
	if(next == self)
		return;
	atomic_store(&self->has_turn, false);
	atomic_store(&next->has_turn, true);
	syscall(SYS_futex, &next->has_turn, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}

/* On one core a turn passes several times as fast. A system that refuses costs only that. */
static void keep_to_core(int core)
{
	cpu_set_t one;
	CPU_ZERO(&one);
	CPU_ZERO(&earlier_cores);
	if(core < 0 || core >= CPU_SETSIZE || sched_getaffinity(0, sizeof earlier_cores, &earlier_cores))
		return;
	CPU_SET(core, &one);
	sched_setaffinity(0, sizeof one, &one);
}

void emulator_enter(struct emulator *emulator, uint32_t thread)
{
	emulating = emulator;
	self = &emulator->workers[thread];
	keep_to_core(emulator->core);
	tick_source.ignored = emulator->stated.is_given ? UINT64_MAX : 0;
	await_turn();
}

void emulator_leave(void)
{
	const uint64_t now = ticks_now();
	emulating->end = now > emulating->end ? now : emulating->end;
	self->due = NOT_SOON;
	if(--emulating->present)
		pass_turn();
	if(CPU_COUNT(&earlier_cores))
		sched_setaffinity(0, sizeof earlier_cores, &earlier_cores);
	tick_source = (struct tick_source){0};
	emulating = NULL;
}

void emulator_yield(void)
{
	self->due = ticks_now();
	pass_turn();
	await_turn();
}

void emulator_sleep(struct awaited awaited, uint64_t until)
{
	self->is_asleep = true;
	self->awaited = awaited;
	self->clock = ticks_now();
	self->due = until > self->clock ? until : self->clock;
	pass_turn();
	await_turn();
}

static void wake(struct emulated_worker *worker, struct awaited awaited, uint64_t time)
{
	if(worker->is_asleep && worker->awaited.thing == awaited.thing && worker->awaited.number == awaited.number &&
	   time < worker->due)
		worker->due = time > worker->clock ? time : worker->clock;
}

void emulator_wake(uint32_t thread, uint64_t time)
{
	wake(&emulating->workers[thread], (struct awaited){0}, time);
}

void emulator_wake_all(struct awaited awaited, uint64_t time)
{
	for(uint32_t i = 0; i < emulating->count; i++)
		wake(&emulating->workers[i], awaited, time);
}

static double cost_of(enum cost_kind kind, uint64_t count, size_t bytes)
{
	const struct cost *cost = &emulating->stated.costs[kind];
	return cost->fixed * (double)count + cost->per_byte * (double)bytes;
}

uint64_t emulator_arrival(size_t bytes)
{
	return ticks_now() + (uint64_t)(cost_of(COST_LATENCY, 1, bytes) * emulating->ticks_per_nanosecond);
}

bool emulator_has_stated_costs(void)
{
	return emulating->stated.is_given;
}

/* A tick is a nanosecond here. A poll takes one at least, so that time passes whatever the costs are. */
void emulator_charge(enum cost_kind kind, uint64_t count, size_t bytes)
{
	if(!emulating->stated.is_given)
		return;
	const double chance = (double)(int64_t)roll_dice(&emulating->dice) * 0x1p-63;
	const uint64_t ticks = (uint64_t)(cost_of(kind, count, bytes) * (1 + emulating->stated.jitter * chance) + 0.5);
	tick_source.offset += ticks + (kind == COST_POLL && !ticks);
}
