/* The processor's floating-point settings: rounding, flushing to zero, and which exceptions trap.
 *
 * Each thread has its own, but to a sequential model they are one more global variable. So the engine carries them
 * from thread to thread, and keeps the traps away from its own arithmetic.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <xmmintrin.h>

struct fp_control {
	uint32_t sse; /* MXCSR, without the flags of past exceptions */
	uint16_t x87;
};

static inline struct fp_control fp_read(void)
{
	uint16_t x87;
	__asm__ volatile("fnstcw %0" : "=m"(x87));
	return (struct fp_control){_mm_getcsr() & ~_MM_EXCEPT_MASK, x87};
}

static inline void fp_write(struct fp_control control)
{
	_mm_setcsr(control.sse);
	__asm__ volatile("fnclex; fldcw %0" : : "m"(control.x87));
}

static inline bool fp_equal(struct fp_control a, struct fp_control b)
{
	return a.sse == b.sse && a.x87 == b.x87;
}

/* The engine does not use the x87 unit. */
static inline struct fp_control fp_without_traps(struct fp_control control)
{
	return (struct fp_control){control.sse | _MM_MASK_MASK, control.x87};
}
