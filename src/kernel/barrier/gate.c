#include "kernel/barrier/gate.h"

#include "kernel/emulation/emulator.h"

#include <limits.h>
#include <linux/futex.h>
#include <stddef.h>
#include <sys/syscall.h>
#include <unistd.h>

static void tell_emulated_workers(struct gate *gate)
{
	const uint64_t arrival = emulator_arrival(0);
	gate->heard_at = arrival > gate->heard_at ? arrival : gate->heard_at;
	emulator_wake_all((struct awaited){gate, gate->count}, gate->heard_at);
}

void gate_advance(struct gate *gate)
{
	gate->count++;
	if(emulating)
		tell_emulated_workers(gate);
	else if(gate->sleepers)
		syscall(SYS_futex, &gate->count, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

void gate_wait(struct gate *gate, uint32_t count, unsigned spins)
{
	if(emulating) {
		emulator_sleep((struct awaited){gate, count}, gate->count == count ? gate->heard_at : NOT_SOON);
		return;
	}
	for(; spins && gate->count != count; spins--)
		__builtin_ia32_pause();
	if(gate->count == count)
		return;
	gate->sleepers++;
	for(uint32_t seen; (seen = gate->count) != count;)
		syscall(SYS_futex, &gate->count, FUTEX_WAIT_PRIVATE, seen, NULL, NULL, 0);
	gate->sleepers--;
}
