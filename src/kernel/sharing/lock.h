/* A lock for a few instructions, that needs no call of libc. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

static inline bool spin_try_lock(atomic_bool *lock)
{
	return !atomic_exchange_explicit(lock, true, memory_order_acquire);
}

static inline void spin_lock(atomic_bool *lock)
{
	while(!spin_try_lock(lock))
		__asm__ volatile("pause");
}

static inline void spin_unlock(atomic_bool *lock)
{
	atomic_store_explicit(lock, false, memory_order_release);
}
