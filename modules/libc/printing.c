/* A model's output through stdio. What goes to a file waits for its event to commit; the rest is an effect. */
#include "alloc/memory.h"
#include "kernel/model/output.h"
#include "kernel/model/streams.h"
#include "libc/effect.h"
#include "libc/variadic.h"
#include "tracking/formats.h"

#include <stdio_ext.h>

typedef size_t (*writer)(FILE *stream, const void *text, size_t size);

/* A replay had no effects when it first ran, and its stream may be closed by now. A bad pointer faults here, as part
 * of the event. */
static bool is_effect(FILE *stream)
{
	return running.lp && running.mode != MODE_REPLAY &&
	       !(streams_is_file(stream) && __fwritable(stream) && stream->_mode <= 0);
}

static writer writer_for(const char *function, FILE *stream)
{
	if(!is_effect(stream))
		return output_write;
	before_opaque_effect(function);
	return streams_write;
}

REWARP_EXPORT size_t rewarp_libc_fwrite(const void *items, size_t size, size_t count, FILE *stream)
{
	if(!size || !count)
		return 0;
	access_note(items, size * count, ACCESS_READ);
	return writer_for("fwrite", stream)(stream, items, size * count) / size;
}

REWARP_EXPORT int rewarp_libc_vfprintf(FILE *stream, const char *format, va_list arguments)
{
	const writer write = writer_for("fprintf", stream);
	format_note_printed(format, arguments);
	if(running.lp && running.lp->heap.tracked && format_stores_count(format))
		running.lp->heap.unmarked_writes = true;
	va_list again;
	va_copy(again, arguments);
	char line[512], *text = line;
	int length = vsnprintf(line, sizeof line, format, arguments);
	if(length >= (int)sizeof line) {
		text = memory_resize(NULL, (size_t)length + 1, 1);
		vsnprintf(text, (size_t)length + 1, format, again);
	}
	va_end(again);
	if(length > 0 && write(stream, text, length) < (size_t)length)
		length = -1;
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
	rewarp_libc_fprintf(stderr, "%s%s%m\n", has_subject ? subject : "", has_subject ? ": " : "");
}

/* The inline forms of putc_unlocked end here, as they never find room in the buffer. */
REWARP_EXPORT int rewarp_libc___overflow(FILE *stream, int character)
{
	return rewarp_libc_fputc(character, stream);
}

REWARP_EXPORT int rewarp_libc_fflush(FILE *stream)
{
	if(stream ? !is_effect(stream) : !running.lp || running.mode == MODE_REPLAY || streams_only_files_hold_output())
		return output_flush_stream(stream);
	before_opaque_effect("fflush");
	return stream ? streams_flush(stream) : streams_flush_all(false);
}

REWARP_EXPORT int rewarp_libc_fclose(FILE *stream)
{
	handler_before_effect("fclose");
	if(streams_is_file(stream))
		return output_close(stream);
	before_unseen_access();
	return fclose(stream);
}

/* A barrier writes to streams, and must not write to the model's memory. So libc's own buffer serves instead. */
REWARP_EXPORT int rewarp_libc_setvbuf(FILE *stream, char *buffer, int mode, size_t size)
{
	(void)buffer;
	before_opaque_effect("setvbuf");
	return setvbuf(stream, NULL, mode, size);
}

REWARP_EXPORT void rewarp_libc_setbuffer(FILE *stream, char *buffer, size_t size)
{
	rewarp_libc_setvbuf(stream, buffer, buffer ? _IOFBF : _IONBF, size);
}

REWARP_EXPORT void rewarp_libc_setbuf(FILE *stream, char *buffer)
{
	rewarp_libc_setbuffer(stream, buffer, BUFSIZ);
}

/* An event's output stays together anyway. */
REWARP_EXPORT void rewarp_libc_flockfile(FILE *stream)
{
	if(!running.lp)
		flockfile(stream);
}

REWARP_EXPORT int rewarp_libc_ftrylockfile(FILE *stream)
{
	return running.lp ? 0 : ftrylockfile(stream);
}

REWARP_EXPORT void rewarp_libc_funlockfile(FILE *stream)
{
	if(!running.lp)
		funlockfile(stream);
}

ALSO_AS(fwrite_unlocked, fwrite);
ALSO_AS(fputs_unlocked, fputs);
ALSO_AS(putc, fputc);
ALSO_AS(_IO_putc, fputc);
ALSO_AS(putc_unlocked, fputc);
ALSO_AS(fputc_unlocked, fputc);
ALSO_AS(putchar_unlocked, putchar);
ALSO_AS(fflush_unlocked, fflush);
