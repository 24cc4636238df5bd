/* A lock in the LP's own heap is part of its state; any other is an effect. No other event runs while one waits for a
 * lock, so the wait ends with a message after --event-timeout. */
#include "kernel/settings/options.h"
#include "libc/effect.h"

#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <threads.h>
#include <time.h>

enum { ONCE_IS_DONE = 2 }; /* glibc's value */

static bool has_deadline(void)
{
	return running.lp && options.event_timeout > 0;
}

static struct timespec deadline(void)
{
	struct timespec now;
	clock_gettime(CLOCK_REALTIME, &now);
	const double patience = options.event_timeout < 1e9 ? options.event_timeout : 1e9;
	const long nanoseconds = now.tv_nsec + (long)(1e9 * patience);
	return (struct timespec){now.tv_sec + nanoseconds / 1000000000, nanoseconds % 1000000000};
}

static _Noreturn void give_up(const char *function)
{
	handler_fail("has waited in %s for %g seconds, and no other event can run to end the wait; if it needs more, "
	             "raise --event-timeout",
	             function, options.event_timeout);
}

/* The value of `endless`, or of `timed`, which waits until `limit`. */
#define WAIT(function, endless, timed, has_timed_out)                                                                  \
	({                                                                                                             \
		before_opaque_effect(function);                                                                        \
		const struct timespec limit = deadline();                                                              \
		const int result = has_deadline() ? (timed) : (endless);                                               \
		if(has_timed_out)                                                                                      \
			give_up(function);                                                                             \
		result;                                                                                                \
	})

static void before_using(const char *function, pthread_mutex_t *mutex)
{
	if(running.lp && !heap_contains(&running.lp->heap, mutex))
		handler_before_effect(function);
	before_write(mutex, sizeof *mutex);
}

REWARP_EXPORT int rewarp_libc_pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes)
{
	before_using("pthread_mutex_init", mutex);
	return pthread_mutex_init(mutex, attributes);
}

REWARP_EXPORT int rewarp_libc_pthread_mutex_destroy(pthread_mutex_t *mutex)
{
	before_using("pthread_mutex_destroy", mutex);
	return pthread_mutex_destroy(mutex);
}

REWARP_EXPORT int rewarp_libc_pthread_mutex_trylock(pthread_mutex_t *mutex)
{
	before_using("pthread_mutex_trylock", mutex);
	return pthread_mutex_trylock(mutex);
}

REWARP_EXPORT int rewarp_libc_pthread_mutex_lock(pthread_mutex_t *mutex)
{
	before_using("pthread_mutex_lock", mutex);
	const int error = pthread_mutex_trylock(mutex);
	if(error != EBUSY)
		return error;
	return WAIT("pthread_mutex_lock", pthread_mutex_lock(mutex), pthread_mutex_timedlock(mutex, &limit),
	            result == ETIMEDOUT);
}

REWARP_EXPORT int rewarp_libc_pthread_mutex_unlock(pthread_mutex_t *mutex)
{
	before_using("pthread_mutex_unlock", mutex);
	return pthread_mutex_unlock(mutex);
}

REWARP_EXPORT int rewarp_libc_pthread_rwlock_rdlock(pthread_rwlock_t *lock)
{
	return WAIT("pthread_rwlock_rdlock", pthread_rwlock_rdlock(lock), pthread_rwlock_timedrdlock(lock, &limit),
	            result == ETIMEDOUT);
}

REWARP_EXPORT int rewarp_libc_pthread_rwlock_wrlock(pthread_rwlock_t *lock)
{
	return WAIT("pthread_rwlock_wrlock", pthread_rwlock_wrlock(lock), pthread_rwlock_timedwrlock(lock, &limit),
	            result == ETIMEDOUT);
}

#if !__GLIBC_PREREQ(2, 30)
/* For a condition on the monotonic clock, the limit then lies decades ahead. */
#define pthread_cond_clockwait(condition, mutex, clock, limit) pthread_cond_timedwait(condition, mutex, limit)
#endif

REWARP_EXPORT int rewarp_libc_pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
	return WAIT("pthread_cond_wait", pthread_cond_wait(condition, mutex),
	            pthread_cond_clockwait(condition, mutex, CLOCK_REALTIME, &limit), result == ETIMEDOUT);
}

REWARP_EXPORT int rewarp_libc_sem_wait(sem_t *semaphore)
{
	return WAIT("sem_wait", sem_wait(semaphore), sem_timedwait(semaphore, &limit), result && errno == ETIMEDOUT);
}

REWARP_EXPORT int rewarp_libc_mtx_lock(mtx_t *mutex)
{
	return WAIT("mtx_lock", mtx_lock(mutex), mtx_timedlock(mutex, &limit), result == thrd_timedout);
}

/* Libraries ask again on every call. */
REWARP_EXPORT int rewarp_libc_pthread_once(pthread_once_t *once, void (*initialise)(void))
{
	access_note(once, sizeof *once, ACCESS_READ);
	if(__atomic_load_n(once, __ATOMIC_ACQUIRE) != ONCE_IS_DONE)
		before_opaque_effect("pthread_once");
	return pthread_once(once, initialise);
}
