/* --emulate: the workers of a rank take turns on one core, and each has a clock of its own (tracking/ticks.h).
 *
 * They are still threads, and run the code that real workers run. Only the one whose clock is least goes on, so when a
 * worker looks at its mail, all that was sent before has been put there. A worker that would wait sleeps instead, and
 * its clock jumps. With measured costs a clock runs while its worker does. With stated ones it moves only by
 * emulator_charge, so the whole run repeats exactly.
 */
#pragma once

#include "kernel/report/stopwatch.h"
#include "kernel/settings/stated_costs.h"

struct emulator;

/* That of the calling thread, or NULL. All functions without an emulator among their parameters need one. */
extern _Thread_local struct emulator *emulating;

#define NOT_SOON UINT64_MAX

/* What a sleeping worker waits for: some thing to reach a number, or mail and GVT if it is all zeros. */
struct awaited {
	const void *thing;
	uint32_t number;
};

/* The stopwatch has been started, and is emulated from now on. The caller frees the emulator. */
struct emulator *emulator_create(uint32_t workers, const struct stated_costs *stated, struct stopwatch *stopwatch);

/* The ticks at which the last worker left. */
uint64_t emulator_end(const struct emulator *emulator);

/* Makes the calling thread a worker of it, and waits for that worker's turn. */
void emulator_enter(struct emulator *emulator, uint32_t thread);
void emulator_leave(void);

/* Lets the workers run whose clocks are behind. */
void emulator_yield(void);

/* The clock jumps to `until`, or to an earlier time at which another worker wakes this one. */
void emulator_sleep(struct awaited awaited, uint64_t until);
void emulator_wake(uint32_t thread, uint64_t time); /* if it waits for mail */
void emulator_wake_all(struct awaited awaited, uint64_t time);

/* When so many bytes, sent now, reach another worker. */
uint64_t emulator_arrival(size_t bytes);

bool emulator_has_stated_costs(void);

/* Moves the clock on by `count` times the fixed part of a cost, and its part for `bytes`, if the costs are stated. */
void emulator_charge(enum cost_kind kind, uint64_t count, size_t bytes);
