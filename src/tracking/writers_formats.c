/* The writers that format into a string or scan one. */
#include "tracking/writers.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

int __vsprintf_chk(char *to, int level, size_t room, const char *format, va_list arguments);
int __vsnprintf_chk(char *to, size_t size, int level, size_t room, const char *format, va_list arguments);

/* Defines the wrapper of a variadic function by that of its va_list form. `call` passes the list as `arguments`. */
#define VARIADIC(name, parameters, call)                                                                               \
	REWARP_EXPORT int rewarp_tracked_##name parameters                                                             \
	{                                                                                                              \
		va_list arguments;                                                                                     \
		va_start(arguments, format);                                                                           \
		const int result = rewarp_tracked_##call;                                                              \
		va_end(arguments);                                                                                     \
		return result;                                                                                         \
	}

static bool has_count_conversion(const char *format)
{
	while((format = strchr(format, '%'))) {
		format += 1 + strspn(format + 1, "0123456789$#-+ 'I.*hlLqjzZt");
		if(*format == 'n')
			return true;
		format += *format != '\0';
	}
	return false;
}

static void mark_printed(const char *to, size_t size, const char *format, int length)
{
	if(length < 0 || has_count_conversion(format))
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
VARIADIC(sprintf, (char *to, const char *format, ...), vsprintf(to, format, arguments))
VARIADIC(snprintf, (char *to, size_t size, const char *format, ...), vsnprintf(to, size, format, arguments))
VARIADIC(__sprintf_chk, (char *to, int level, size_t room, const char *format, ...),
         __vsprintf_chk(to, level, room, format, arguments))
VARIADIC(__snprintf_chk, (char *to, size_t size, int level, size_t room, const char *format, ...),
         __vsnprintf_chk(to, size, level, room, format, arguments))

/* One directive of a scanf format. */
struct conversion {
	bool assigns, allocates;
	size_t width; /* 0 if none is given */
	char modifier, kind;
};

/* Reads what follows a %, and returns the rest of the format. */
static const char *read_conversion(const char *format, struct conversion *conversion)
{
	const size_t flags = strspn(format, "*'I");
	char *next;
	conversion->assigns = !memchr(format, '*', flags);
	conversion->width = strtoul(format + flags, &next, 10);
	conversion->allocates = *next == 'm';
	next += conversion->allocates;
	const size_t modifiers = strspn(next, "hlLqjzt");
	conversion->modifier = modifiers ? *next : '\0';
	next += modifiers;
	conversion->kind = *next;
	if(*next == '[') {
		next += 1 + (next[1] == '^');
		next = strchrnul(next + (*next == ']'), ']');
	}
	return next + (*next != '\0');
}

/* The most that a conversion wrote at `to`. Returns false for numbered arguments and wide characters. */
static bool mark_converted(const struct conversion *conversion, const char *to, bool succeeded)
{
	if(conversion->allocates || strchr("diouxXnpaAeEfFgG", conversion->kind))
		cards_mark(to, conversion->modifier || conversion->allocates || conversion->kind == 'p'
		                   ? sizeof(long double)
		                   : sizeof(int));
	else if(conversion->modifier || !strchr("cs[", conversion->kind))
		return false;
	else if(conversion->width || conversion->kind == 'c')
		cards_mark(to, conversion->width + 1);
	else if(succeeded)
		mark_string(to);
	return true;
}

/* `assigned` is what scanf returned. */
static void mark_scanned(const char *format, va_list arguments, int assigned)
{
	for(int index = 0; (format = strchr(format, '%'));) {
		struct conversion conversion;
		format = read_conversion(format + 1, &conversion);
		if(!conversion.assigns || conversion.kind == '%' || !conversion.kind)
			continue;
		if(!mark_converted(&conversion, va_arg(arguments, char *), index < assigned)) {
			rewarp_unseen_write = true;
			return;
		}
		index += conversion.kind != 'n';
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
	VARIADIC(prefix##sscanf, (const char *text, const char *format, ...), prefix##vsscanf(text, format, arguments))

SCANNERS(__isoc99_)
#if __GLIBC_PREREQ(2, 38)
SCANNERS(__isoc23_)
#endif

WRITER(size_t, strftime, (char *to, size_t size, const char *format, const struct tm *date), (to, size, format, date),
       cards_mark(to, size))
