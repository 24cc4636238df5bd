/* A lock for a few instructions, that needs no call of libc. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

static inline void spin_lock(atomic_bool *lock)
{
	while(atomic_exchange_explicit(lock, true, memory_order_acquire))
		__asm__ volatile("pause");
}

static inline void spin_unlock(atomic_bool *lock)
{
	atomic_store_explicit(lock, false, memory_order_release);
}
