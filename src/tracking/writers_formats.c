/* The writers that format into a string or scan one. */
#include "tracking/writers.h"

#include "tracking/formats.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

int __vsprintf_chk(char *to, int level, size_t room, const char *format, va_list arguments);
int __vsnprintf_chk(char *to, size_t size, int level, size_t room, const char *format, va_list arguments);

static void mark_printed(const char *to, size_t size, const char *format, int length)
{
	if(length < 0 || format_stores_count(format))
		rewarp_unseen_write = true;
	else
		cards_mark(to, (size_t)length < size ? (size_t)length + 1 : size);
}

WRITER(int, vsprintf, (char *to, const char *format, va_list arguments), (to, format, arguments),
       mark_printed(to, SIZE_MAX, format, result))
WRITER(int, vsnprintf, (char *to, size_t size, const char *format, va_list arguments), (to, size, format, arguments),
       mark_printed(to, size, format, result))
WRITER(int, __vsprintf_chk, (char *to, int level, size_t room, const char *format, va_list arguments),
       (to, level, room, format, arguments), mark_printed(to, SIZE_MAX, format, result))
WRITER(int, __vsnprintf_chk, (char *to, size_t size, int level, size_t room, const char *format, va_list arguments),
       (to, size, level, room, format, arguments), mark_printed(to, size, format, result))
VARIADIC(rewarp_tracked_, sprintf, (char *to, const char *format, ...), vsprintf(to, format, arguments))
VARIADIC(rewarp_tracked_, snprintf, (char *to, size_t size, const char *format, ...),
         vsnprintf(to, size, format, arguments))
VARIADIC(rewarp_tracked_, __sprintf_chk, (char *to, int level, size_t room, const char *format, ...),
         __vsprintf_chk(to, level, room, format, arguments))
VARIADIC(rewarp_tracked_, __snprintf_chk, (char *to, size_t size, int level, size_t room, const char *format, ...),
         __vsnprintf_chk(to, size, level, room, format, arguments))

/* The most that a conversion wrote at `to`. Returns false for numbered arguments and wide characters. */
static bool mark_converted(const struct conversion *conversion, const char *to, bool succeeded)
{
	if(!strchr("bdiouxXnpaAeEfFgGcs[", conversion->kind) ||
	   (converts_text(conversion) && conversion->character_size > 1))
		return false;
	if(!converts_text(conversion))
		cards_mark(to, conversion->size);
	else if(conversion->width || conversion->kind == 'c')
		cards_mark(to, conversion->width + 1);
	else if(succeeded)
		mark_string(to);
	return true;
}

/* `assigned` is what scanf returned. */
static void mark_scanned(const char *format, va_list arguments, int assigned)
{
	struct conversion conversion;
	for(int index = 0; (format = format_next_conversion(format, &conversion)); index += conversion.kind != 'n') {
		if(!mark_converted(&conversion, va_arg(arguments, char *), index < assigned)) {
			rewarp_unseen_write = true;
			return;
		}
	}
}

/* <stdio.h> gives sscanf other names, which depend on the C standard. A model calls those. */
#define SCANNERS(prefix)                                                                                               \
	int prefix##vsscanf(const char *text, const char *format, va_list arguments);                                  \
	REWARP_EXPORT int rewarp_tracked_##prefix##vsscanf(const char *text, const char *format, va_list arguments)    \
	{                                                                                                              \
		va_list destinations;                                                                                  \
		va_copy(destinations, arguments);                                                                      \
		const int assigned = prefix##vsscanf(text, format, arguments);                                         \
		mark_scanned(format, destinations, assigned);                                                          \
		va_end(destinations);                                                                                  \
		return assigned;                                                                                       \
	}                                                                                                              \
	VARIADIC(rewarp_tracked_, prefix##sscanf, (const char *text, const char *format, ...),                         \
	         prefix##vsscanf(text, format, arguments))

SCANNERS(__isoc99_)
#if __GLIBC_PREREQ(2, 38)
SCANNERS(__isoc23_)
#endif

WRITER(size_t, strftime, (char *to, size_t size, const char *format, const struct tm *date), (to, size, format, date),
       cards_mark(to, size))
