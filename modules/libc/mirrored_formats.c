/* As mirrored.c, for printf and its kin. */
#include "kernel/running.h"
#include "kernel/sharing/mirror.h"
#include "libc/variadic.h"
#include "tracking/formats.h"

#include <stdio.h>

enum { MOST_TEXTS = 16 };

REWARP_EXPORT int rewarp_libc_vfprintf(FILE *stream, const char *format, va_list arguments);
REWARP_EXPORT int rewarp_guarded_vsnprintf(char *to, size_t size, const char *format, va_list arguments);
REWARP_EXPORT int rewarp_guarded_vsprintf(char *to, const char *format, va_list arguments);

/* The strings among a call's arguments that have been replaced. The list may be the model's, so they are put back. */
struct replacements {
	struct {
		const char **slot, *original;
	} all[MOST_TEXTS];
	size_t count;
};

static void replace_text(const char **slot, size_t most, void *context)
{
	struct replacements *replacements = context;
	if(!hidden_zone_at(*slot) || replacements->count == MOST_TEXTS)
		return;
	replacements->all[replacements->count].slot = slot;
	replacements->all[replacements->count++].original = *slot;
	*slot = mirror_use_text(*slot, most);
}

static const char *replace_texts(struct replacements *replacements, const char *format, va_list arguments)
{
	replacements->count = 0;
	format = mirror_use_text(format, SIZE_MAX);
	format_each_text(format, arguments, replace_text, replacements);
	return format;
}

static int put_back(const struct replacements *replacements, int result)
{
	for(size_t i = 0; i < replacements->count; i++)
		*replacements->all[i].slot = replacements->all[i].original;
	return result;
}

REWARP_EXPORT int rewarp_mirrored_vfprintf(FILE *stream, const char *format, va_list arguments)
{
	struct replacements replacements;
	format = replace_texts(&replacements, format, arguments);
	return put_back(&replacements, rewarp_libc_vfprintf(stream, format, arguments));
}

/* Only the text tells how much room it takes. */
static int print_to_hidden(char *to, size_t size, const char *format, va_list arguments)
{
	char line[512];
	va_list again;
	va_copy(again, arguments);
	format_note_printed(format, arguments);
	const int length = vsnprintf(line, sizeof line, format, arguments);
	if(length < 0 || format_stores_count(format))
		mirror_refuse(REACH_HIDDEN, to, NULL);
	const size_t used = (size_t)length < size ? (size_t)length + 1 : size;
	char *copy = mirror_use(to, used, SITE_OVERWRITE);
	if(used > sizeof line)
		vsnprintf(copy, used, format, again);
	else
		*(char *)mempcpy(copy, line, used - 1) = '\0';
	va_end(again);
	return length;
}

REWARP_EXPORT int rewarp_mirrored_vsnprintf(char *to, size_t size, const char *format, va_list arguments)
{
	struct replacements replacements;
	format = replace_texts(&replacements, format, arguments);
	return put_back(&replacements, size && hidden_zone_at(to) ? print_to_hidden(to, size, format, arguments)
	                               : size == SIZE_MAX         ? rewarp_guarded_vsprintf(to, format, arguments)
	                                                  : rewarp_guarded_vsnprintf(to, size, format, arguments));
}

REWARP_EXPORT int rewarp_mirrored_vsprintf(char *to, const char *format, va_list arguments)
{
	return rewarp_mirrored_vsnprintf(to, SIZE_MAX, format, arguments);
}

REWARP_EXPORT int rewarp_mirrored_vprintf(const char *format, va_list arguments)
{
	return rewarp_mirrored_vfprintf(stdout, format, arguments);
}

#define LIST_OF(...) __VA_ARGS__
#define VARIADIC(name, parameters, call)                                                                               \
	REWARP_EXPORT int rewarp_mirrored_##name(LIST_OF parameters const char *format, ...)                           \
	{                                                                                                              \
		return WITH_ARGUMENTS(format, rewarp_mirrored_##call);                                                 \
	}

#define UNUSED __attribute__((unused))

VARIADIC(printf, (), vprintf(format, arguments))
VARIADIC(fprintf, (FILE * stream, ), vfprintf(stream, format, arguments))
VARIADIC(sprintf, (char *to, ), vsprintf(to, format, arguments))
VARIADIC(snprintf, (char *to, size_t size, ), vsnprintf(to, size, format, arguments))
VARIADIC(__printf_chk, (UNUSED int level, ), vprintf(format, arguments))
VARIADIC(__fprintf_chk, (FILE * stream, UNUSED int level, ), vfprintf(stream, format, arguments))

/* Only the text may be hidden memory. */
#define SCANNER(prefix)                                                                                                \
	REWARP_EXPORT int rewarp_libc_##prefix##vsscanf(const char *text, const char *format, va_list arguments);      \
	REWARP_EXPORT int rewarp_mirrored_##prefix##sscanf(const char *text, const char *format, ...)                  \
	{                                                                                                              \
		return WITH_ARGUMENTS(                                                                                 \
		    format, rewarp_libc_##prefix##vsscanf(mirror_use_text(text, SIZE_MAX), format, arguments));        \
	}

SCANNER(__isoc99_)
#if __GLIBC_PREREQ(2, 38)
SCANNER(__isoc23_)
#endif

/* What _FORTIFY_SOURCE would not let pass ends the event here too. */
static int within(size_t needed, size_t room, int length)
{
	if(needed > room)
		rewarp_lp_fail("aborted");
	return length;
}

REWARP_EXPORT int rewarp_mirrored___sprintf_chk(char *to, UNUSED int level, size_t room, const char *format, ...)
{
	const int length = WITH_ARGUMENTS(format, rewarp_mirrored_vsnprintf(to, room, format, arguments));
	return within(length < 0 ? 0 : (size_t)length + 1, room, length);
}

REWARP_EXPORT int rewarp_mirrored___snprintf_chk(char *to, size_t size, UNUSED int level, size_t room,
                                                 const char *format, ...)
{
	within(size, room, 0);
	return WITH_ARGUMENTS(format, rewarp_mirrored_vsnprintf(to, size, format, arguments));
}
