/* A model's output through stdio. Outside a speculative event these are libc's own. */
#include "alloc/memory.h"
#include "kernel/model/handler.h"
#include "kernel/model/output.h"
#include "libc/variadic.h"

#include <errno.h>

#define ALSO_AS(other, name)                                                                                           \
	REWARP_EXPORT __typeof__(rewarp_libc_##name) rewarp_libc_##other __attribute__((alias("rewarp_libc_" #name)))

REWARP_EXPORT size_t rewarp_libc_fwrite(const void *items, size_t size, size_t count, FILE *stream)
{
	if(output_is_direct(stream))
		return fwrite(items, size, count, stream);
	output_write(stream, items, size * count);
	return size ? count : 0;
}

/* %n stores a count through a pointer. */
static bool stores_a_count(const char *format)
{
	for(; (format = strchr(format, '%')); format += *format != '\0') {
		format += 1 + strspn(format + 1, "0123456789$#-+ '.*hlqLjzt");
		if(*format == 'n')
			return true;
	}
	return false;
}

REWARP_EXPORT int rewarp_libc_vfprintf(FILE *stream, const char *format, va_list arguments)
{
	if(running.lp && running.lp->heap.tracked && stores_a_count(format))
		running.lp->heap.unmarked_writes = true;
	if(output_is_direct(stream))
		return vfprintf(stream, format, arguments);
	va_list again;
	va_copy(again, arguments);
	char line[512], *text = line;
	const int length = vsnprintf(line, sizeof line, format, arguments);
	if(length >= (int)sizeof line) {
		text = memory_resize(NULL, (size_t)length + 1, 1);
		vsnprintf(text, (size_t)length + 1, format, again);
	}
	va_end(again);
	if(length > 0)
		output_write(stream, text, length);
	if(text != line)
		free(text);
	return length;
}

REWARP_EXPORT int rewarp_libc_vprintf(const char *format, va_list arguments)
{
	return rewarp_libc_vfprintf(stdout, format, arguments);
}

REWARP_EXPORT int rewarp_libc_fprintf(FILE *stream, const char *format, ...)
{
	return WITH_ARGUMENTS(format, rewarp_libc_vfprintf(stream, format, arguments));
}

REWARP_EXPORT int rewarp_libc_printf(const char *format, ...)
{
	return WITH_ARGUMENTS(format, rewarp_libc_vfprintf(stdout, format, arguments));
}

REWARP_EXPORT int rewarp_libc___vfprintf_chk(FILE *stream, int level, const char *format, va_list arguments)
{
	(void)level;
	return rewarp_libc_vfprintf(stream, format, arguments);
}

REWARP_EXPORT int rewarp_libc___vprintf_chk(int level, const char *format, va_list arguments)
{
	return rewarp_libc___vfprintf_chk(stdout, level, format, arguments);
}

REWARP_EXPORT int rewarp_libc___fprintf_chk(FILE *stream, int level, const char *format, ...)
{
	return WITH_ARGUMENTS(format, rewarp_libc___vfprintf_chk(stream, level, format, arguments));
}

REWARP_EXPORT int rewarp_libc___printf_chk(int level, const char *format, ...)
{
	return WITH_ARGUMENTS(format, rewarp_libc___vfprintf_chk(stdout, level, format, arguments));
}

REWARP_EXPORT int rewarp_libc_fputs(const char *text, FILE *stream)
{
	const size_t length = strlen(text);
	return rewarp_libc_fwrite(text, 1, length, stream) == length ? 1 : EOF;
}

REWARP_EXPORT int rewarp_libc_puts(const char *text)
{
	return rewarp_libc_printf("%s\n", text);
}

REWARP_EXPORT int rewarp_libc_fputc(int character, FILE *stream)
{
	const unsigned char byte = character;
	return rewarp_libc_fwrite(&byte, 1, 1, stream) ? byte : EOF;
}

REWARP_EXPORT int rewarp_libc_putchar(int character)
{
	return rewarp_libc_fputc(character, stdout);
}

REWARP_EXPORT void rewarp_libc_perror(const char *subject)
{
	const bool has_subject = subject && *subject;
	rewarp_libc_fprintf(stderr, "%s%s%s\n", has_subject ? subject : "", has_subject ? ": " : "", strerror(errno));
}

/* Deferred output is flushed when it is written. */
REWARP_EXPORT int rewarp_libc_fflush(FILE *stream)
{
	return output_is_direct(stream ? stream : stdout) ? fflush(stream) : 0;
}

REWARP_EXPORT int rewarp_libc_fclose(FILE *stream)
{
	return output_close(stream);
}

ALSO_AS(fwrite_unlocked, fwrite);
ALSO_AS(fputs_unlocked, fputs);
ALSO_AS(putc, fputc);
ALSO_AS(putc_unlocked, fputc);
ALSO_AS(fputc_unlocked, fputc);
ALSO_AS(putchar_unlocked, putchar);
ALSO_AS(fflush_unlocked, fflush);
