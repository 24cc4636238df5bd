#include "kernel/barrier/gate.h"

#include <limits.h>
#include <linux/futex.h>
#include <stddef.h>
#include <sys/syscall.h>
#include <unistd.h>

void gate_advance(struct gate *gate)
{
	gate->count++;
	if(gate->sleepers)
		syscall(SYS_futex, &gate->count, FUTEX_WAKE_PRIVATE, INT_MAX, NULL, NULL, 0);
}

void gate_wait(struct gate *gate, uint32_t count, unsigned spins)
{
	for(; spins && gate->count != count; spins--)
		__builtin_ia32_pause();
	if(gate->count == count)
		return;
	gate->sleepers++;
	for(uint32_t seen; (seen = gate->count) != count;)
		syscall(SYS_futex, &gate->count, FUTEX_WAIT_PRIVATE, seen, NULL, NULL, 0);
	gate->sleepers--;
}
