/* The scanf family. To scan a string is allowed, and to scan a stream is an effect. What %m allocates moves into the
 * model's heap. */
#include "libc/handing.h"

#include "libc/effect.h"
#include "libc/variadic.h"
#include "tracking/formats.h"

#include <stdio.h>
#include <wchar.h>

static bool has_unknown_extent(const struct conversion *conversion)
{
	return converts_text(conversion) && !conversion->width && !strchr("cC", conversion->kind);
}

/* Of text whose length is known in advance, or of its first character. */
static size_t text_size(const struct conversion *conversion)
{
	const size_t characters = strchr("cC", conversion->kind) ? conversion->width ?: 1 : conversion->width + 1;
	return characters * conversion->character_size;
}

static size_t string_size(const struct conversion *conversion, const void *text)
{
	return ((conversion->character_size == 1 ? strlen(text) : wcslen(text)) + 1) * conversion->character_size;
}

/* A mark may come afterwards, when the length is known, but a save may not. No text is longer than the `input`, which
 * is NULL for a stream: such an event runs alone, and saves nothing. */
static void before_scanning(const char *input, const char *format, va_list arguments)
{
	note_string(format);
	struct conversion conversion;
	while((format = format_next_conversion(format, &conversion))) {
		if(conversion.kind == '$') {
			before_unseen_access();
			return;
		}
		void *to = va_arg(arguments, void *);
		before_write(to, converts_text(&conversion) ? text_size(&conversion) : conversion.size);
		if(rewarp_undo.heap && input && has_unknown_extent(&conversion))
			undo_log_save(to, (strlen(input) + 1) * conversion.character_size);
	}
}

static void after_scanning(const char *format, va_list arguments, int assigned)
{
	struct conversion conversion;
	while(assigned > 0 && (format = format_next_conversion(format, &conversion)) && conversion.kind != '$') {
		void **to = va_arg(arguments, void **);
		if(conversion.allocates)
			*to = hand_over(*to, strchr("cC", conversion.kind) ? text_size(&conversion)
			                                                   : string_size(&conversion, *to));
		else if(has_unknown_extent(&conversion))
			before_write(to, string_size(&conversion, to));
		assigned -= conversion.kind != 'n';
	}
}

#define SCAN(scanner, source, input)                                                                                   \
	({                                                                                                             \
		va_list before, after;                                                                                 \
		va_copy(before, arguments);                                                                            \
		va_copy(after, arguments);                                                                             \
		before_scanning(input, format, before);                                                                \
		const int assigned = scanner(source, format, arguments);                                               \
		after_scanning(format, after, assigned);                                                               \
		va_end(before);                                                                                        \
		va_end(after);                                                                                         \
		assigned;                                                                                              \
	})

/* <stdio.h> chooses a prefix for these names by the C standard, so each family is declared here. */
#define SCANNERS(prefix)                                                                                               \
	int libc_##prefix##vsscanf(const char *, const char *, va_list) __asm__(#prefix "vsscanf");                    \
	int libc_##prefix##vfscanf(FILE *, const char *, va_list) __asm__(#prefix "vfscanf");                          \
	REWARP_EXPORT int rewarp_libc_##prefix##vsscanf(const char *text, const char *format, va_list arguments)       \
	{                                                                                                              \
		note_string(text);                                                                                     \
		return SCAN(libc_##prefix##vsscanf, text, text);                                                       \
	}                                                                                                              \
	REWARP_EXPORT int rewarp_libc_##prefix##vfscanf(FILE *stream, const char *format, va_list arguments)           \
	{                                                                                                              \
		before_opaque_effect("fscanf");                                                                        \
		return SCAN(libc_##prefix##vfscanf, stream, NULL);                                                     \
	}                                                                                                              \
	REWARP_EXPORT int rewarp_libc_##prefix##vscanf(const char *format, va_list arguments)                          \
	{                                                                                                              \
		return rewarp_libc_##prefix##vfscanf(stdin, format, arguments);                                        \
	}                                                                                                              \
	REWARP_EXPORT int rewarp_libc_##prefix##sscanf(const char *text, const char *format, ...)                      \
	{                                                                                                              \
		return WITH_ARGUMENTS(format, rewarp_libc_##prefix##vsscanf(text, format, arguments));                 \
	}                                                                                                              \
	REWARP_EXPORT int rewarp_libc_##prefix##fscanf(FILE *stream, const char *format, ...)                          \
	{                                                                                                              \
		return WITH_ARGUMENTS(format, rewarp_libc_##prefix##vfscanf(stream, format, arguments));               \
	}                                                                                                              \
	REWARP_EXPORT int rewarp_libc_##prefix##scanf(const char *format, ...)                                         \
	{                                                                                                              \
		return WITH_ARGUMENTS(format, rewarp_libc_##prefix##vfscanf(stdin, format, arguments));                \
	}

SCANNERS()
SCANNERS(__isoc99_)
#if __GLIBC_PREREQ(2, 38)
SCANNERS(__isoc23_)
#endif
