/* File streams as committed output.
 *
 * A filebuf fills a buffer of its own and empties it with write(). The first changes shared memory if the stream is
 * global, and the second is an effect. But each filebuf also has a FILE. So one that only writes, and converts nothing,
 * hands its bytes straight to that, and changes nothing of its own.
 */
#include "cxx/libstdcxx.h"

#define FILEBUF "_ZNSt13basic_filebufIcSt11char_traitsIcEE"
#define BASIC_FILE "_ZNSt12__basic_fileIcE"

FROM_LIBRARY const ptrdiff_t plain_codecvt[] __asm__("_ZTVSt7codecvtIcc11__mbstate_tE");

OVERRIDE(ptrdiff_t, put_bytes, (struct filebuf *, const char *, ptrdiff_t), FILEBUF "6xsputnEPKcl");
OVERRIDE(int, put_byte, (struct filebuf *, int), FILEBUF "8overflowEi");
OVERRIDE(int, synchronise, (struct filebuf *), FILEBUF "4syncEv");
OVERRIDE(ptrdiff_t, write_once, (struct basic_file *, const char *, ptrdiff_t), BASIC_FILE "6xsputnEPKcl");
OVERRIDE(ptrdiff_t, write_twice, (struct basic_file *, const char *, ptrdiff_t, const char *, ptrdiff_t),
         BASIC_FILE "8xsputn_2EPKclS2_l");
OVERRIDE(long, seek, (struct basic_file *, long, int), BASIC_FILE "7seekoffElSt12_Ios_Seekdir");

static bool writes_through(const struct filebuf *buffer)
{
	return buffer->file.stream && buffer->mode & (OPEN_TO_WRITE | OPEN_TO_APPEND) &&
	       !(buffer->mode & OPEN_TO_READ) && !buffer->put_area[0] && is_exactly(buffer->codecvt, plain_codecvt);
}

ptrdiff_t put_bytes(struct filebuf *buffer, const char *bytes, ptrdiff_t size)
{
	if(size < 0 || !writes_through(buffer))
		return original_put_bytes(buffer, bytes, size);
	return (ptrdiff_t)fwrite(bytes, 1, size, buffer->file.stream);
}

int put_byte(struct filebuf *buffer, int byte)
{
	if(!writes_through(buffer))
		return original_put_byte(buffer, byte);
	return byte == EOF ? fflush(buffer->file.stream) : fputc(byte, buffer->file.stream);
}

int synchronise(struct filebuf *buffer)
{
	return writes_through(buffer) ? fflush(buffer->file.stream) : original_synchronise(buffer);
}

/* These use the descriptor, which must first have had what the FILE holds. */

static bool catch_up(const struct basic_file *file)
{
	return !file->stream || fflush(file->stream) == 0;
}

ptrdiff_t write_once(struct basic_file *file, const char *bytes, ptrdiff_t size)
{
	return catch_up(file) ? original_write_once(file, bytes, size) : 0;
}

ptrdiff_t write_twice(struct basic_file *file, const char *first, ptrdiff_t first_size, const char *second,
                      ptrdiff_t second_size)
{
	return catch_up(file) ? original_write_twice(file, first, first_size, second, second_size) : 0;
}

long seek(struct basic_file *file, long offset, int origin)
{
	return catch_up(file) ? original_seek(file, offset, origin) : -1;
}
