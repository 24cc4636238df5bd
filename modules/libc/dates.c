/* Dates, and the other results that libc keeps in one place for all threads.
 *
 * Those are hidden state. libc also holds the time zone's lock while it writes a date, and a fault would leave
 * it held, so it only gets variables on the stack.
 */
#include "libc/hidden_state.h"

#include <pthread.h>
#include <string.h>
#include <time.h>

enum { DATE_TEXT_BYTES = 26 };

static struct tm *date_buffer(const char *function)
{
	static _Thread_local struct tm own;
	static KEPT void *shared;
	return hidden_state(&shared, &own, sizeof own, function);
}

static struct tm *break_down(struct tm *(*convert)(const time_t *, struct tm *), const time_t *when, struct tm *date)
{
	access_note(when, sizeof *when, ACCESS_READ);
	struct tm copy = {0};
	if(!convert(&(time_t){*when}, &copy))
		return NULL;
	before_write(date, sizeof *date);
	return memcpy(date, &copy, sizeof copy);
}

REWARP_EXPORT struct tm *rewarp_libc_gmtime_r(const time_t *when, struct tm *date)
{
	return break_down(gmtime_r, when, date);
}

/* Without tzset, the zone would be that of whichever event happened to ask first. */
REWARP_EXPORT struct tm *rewarp_libc_localtime_r(const time_t *when, struct tm *date)
{
	tzset();
	return break_down(localtime_r, when, date);
}

REWARP_EXPORT struct tm *rewarp_libc_gmtime(const time_t *when)
{
	return rewarp_libc_gmtime_r(when, date_buffer("gmtime"));
}

REWARP_EXPORT struct tm *rewarp_libc_localtime(const time_t *when)
{
	return rewarp_libc_localtime_r(when, date_buffer("localtime"));
}

REWARP_EXPORT char *rewarp_libc_asctime(const struct tm *date)
{
	static _Thread_local char own[DATE_TEXT_BYTES];
	static KEPT void *shared;
	char *text = hidden_state(&shared, own, sizeof own, "asctime");
	access_note(date, offsetof(struct tm, tm_yday), ACCESS_READ);
	before_write(text, sizeof own);
	return asctime_r(date, text);
}

REWARP_EXPORT char *rewarp_libc_ctime(const time_t *when)
{
	const struct tm *date = rewarp_libc_localtime(when);
	return date ? rewarp_libc_asctime(date) : NULL;
}

REWARP_EXPORT char *rewarp_libc_ctime_r(const time_t *when, char *text)
{
	struct tm date;
	before_write(text, DATE_TEXT_BYTES);
	return rewarp_libc_localtime_r(when, &date) ? asctime_r(&date, text) : NULL;
}

/* In the hour that occurs twice, libc chooses by the offset that its previous call found. So that is always the same
 * call. */
REWARP_EXPORT time_t rewarp_libc_mktime(struct tm *date)
{
	static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
	before_write(date, sizeof *date);
	struct tm copy, previous = {.tm_year = 101, .tm_mday = 15, .tm_hour = 12, .tm_isdst = -1};
	memcpy(&copy, date, sizeof copy);
	pthread_mutex_lock(&lock);
	mktime(&previous);
	const time_t when = mktime(&copy);
	pthread_mutex_unlock(&lock);
	memcpy(date, &copy, sizeof copy);
	return when;
}

REWARP_EXPORT char *rewarp_libc_strerror(int error)
{
	static _Thread_local char unknown[64];
	before_write(unknown, sizeof unknown);
	return strerror_r(error, unknown, sizeof unknown);
}

/* It takes the place of the one in tracking/writers_memory.c. */
char **strtok_position(void)
{
	static _Thread_local char *own;
	static KEPT void *shared;
	return hidden_state(&shared, &own, sizeof own, "strtok");
}
