/* The writers that deal with the system: clocks and locks. */
#include "tracking/writers.h"

#include <pthread.h>
#include <sys/time.h>
#include <time.h>

WRITER(time_t, time, (time_t * now), (now), MARK_OBJECT(now))
WRITER(int, clock_gettime, (clockid_t clock, struct timespec *now), (clock, now), MARK_OBJECT(now))
WRITER(int, gettimeofday, (struct timeval * now, struct timezone *zone), (now, zone), MARK_OBJECT(now),
       MARK_OBJECT(zone))
WRITER(int, nanosleep, (const struct timespec *span, struct timespec *left), (span, left), MARK_OBJECT(left))
WRITER(time_t, mktime, (struct tm * date), (date), MARK_OBJECT(date))
WRITER(struct tm *, gmtime_r, (const time_t *when, struct tm *date), (when, date), MARK_OBJECT(date))
WRITER(struct tm *, localtime_r, (const time_t *when, struct tm *date), (when, date), MARK_OBJECT(date))
WRITER(char *, ctime_r, (const time_t *when, char *text), (when, text), cards_mark(text, 26))

WRITER(int, pthread_mutex_lock, (pthread_mutex_t * mutex), (mutex), MARK_OBJECT(mutex))
WRITER(int, pthread_mutex_trylock, (pthread_mutex_t * mutex), (mutex), MARK_OBJECT(mutex))
WRITER(int, pthread_mutex_unlock, (pthread_mutex_t * mutex), (mutex), MARK_OBJECT(mutex))
