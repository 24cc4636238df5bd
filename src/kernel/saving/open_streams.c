/* The fields of FILE that this uses are part of glibc's ABI. */
#include "kernel/saving/open_streams.h"

#include "kernel/model/handler.h"
#include "kernel/model/streams.h"
#include "kernel/saving/kept.h"

#include <errno.h>
#include <stdio_ext.h>
#include <unistd.h>
#include <wchar.h>

enum { UNBUFFERED = 0x2, IN_BACKUP = 0x100, IS_APPENDING = 0x1000 }; /* in _flags */

struct saved_stream {
	FILE *address;      /* NULL for a standard one */
	int32_t descriptor; /* -1 ends the list */
	int32_t flags, orientation;
	uint32_t pushed_back; /* bytes that follow */
	char mode[4];
	int32_t buffering;
};

FILE *open_stream_on(int descriptor)
{
	FILE *stream = streams_first();
	while(stream && (!streams_is_file(stream) || fileno(stream) != descriptor))
		stream = stream->_chain;
	return stream;
}

/* What ungetc has put in front of the file's own bytes. */
static size_t pushed_back(const FILE *stream)
{
	return stream->_flags & IN_BACKUP ? stream->_IO_read_end - stream->_IO_read_ptr : 0;
}

int64_t open_stream_position(int descriptor)
{
	FILE *stream = open_stream_on(descriptor);
	const int64_t offset = lseek(descriptor, 0, SEEK_CUR);
	return offset > 0 && stream && __freading(stream) && stream->_IO_buf_base
	           ? ftello(stream) + (int64_t)pushed_back(stream)
	           : offset;
}

void open_stream_write_unread(struct save_file *file, int descriptor)
{
	const FILE *stream = open_stream_on(descriptor);
	if(!stream) {
		save_put_number(file, 0);
		return;
	}
	const bool is_aside = stream->_flags & IN_BACKUP;
	const char *start = is_aside ? stream->_IO_save_base : stream->_IO_read_ptr,
	           *end = is_aside ? stream->_IO_save_end : stream->_IO_read_end;
	save_put_number(file, end - start);
	save_put(file, start, end - start);
}

static void write_stream(struct save_file *file, FILE *stream)
{
	const bool is_appending = stream->_flags & IS_APPENDING, reads = __freadable(stream),
	           writes = __fwritable(stream);
	const struct saved_stream saved = {
	    .address = kept_contains(stream) ? stream : NULL,
	    .descriptor = fileno(stream),
	    .flags = stream->_flags & (_IO_EOF_SEEN | _IO_ERR_SEEN),
	    .orientation = fwide(stream, 0),
	    .pushed_back = pushed_back(stream),
	    .mode = {is_appending ? 'a'
	             : reads      ? 'r'
	                          : 'w',
	             reads && writes ? '+' : 0},
	    .buffering = stream->_flags & UNBUFFERED ? _IONBF
	                 : __flbf(stream)            ? _IOLBF
	                                             : _IOFBF,
	};
	SAVE_PUT(file, saved);
	for(size_t i = saved.pushed_back; i--;)
		SAVE_PUT(file, stream->_IO_read_ptr[i]);
}

void open_streams_write(struct save_file *file)
{
	for(FILE *stream = streams_first(); stream; stream = stream->_chain)
		if(streams_is_file(stream) && (kept_contains(stream) || stream == stdin || stream == stdout))
			write_stream(file, stream);
	SAVE_PUT(file, ((struct saved_stream){.descriptor = -1}));
}

static FILE *wanted;

static void *give_wanted(size_t size)
{
	return memset(wanted, 0, size);
}

static FILE *open_again(const struct save_file *file, const struct saved_stream *saved)
{
	if(!saved->address)
		return saved->descriptor == STDIN_FILENO ? stdin : stdout;
	wanted = saved->address;
	running.lender = give_wanted;
	FILE *stream = fdopen(saved->descriptor, saved->mode);
	running.lender = NULL;
	if(stream != wanted)
		save_refuse(file, "libc does not give the stream on descriptor %d its address back: %s",
		            saved->descriptor, strerror(errno));
	return stream;
}

void open_streams_read(struct save_file *file)
{
	for(struct saved_stream saved; SAVE_GET(file, saved), saved.descriptor >= 0;) {
		FILE *stream = open_again(file, &saved);
		if(saved.buffering != _IOFBF)
			setvbuf(stream, NULL, saved.buffering, 0);
		if(saved.orientation > 0)
			fwide(stream, saved.orientation);
		for(unsigned char byte; saved.pushed_back--; ungetc(byte, stream))
			SAVE_GET(file, byte);
		stream->_flags |= saved.flags;
	}
}
