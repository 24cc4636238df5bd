/* The fields of FILE that this uses are part of glibc's ABI, as inline functions in old binaries use them too. */
#include "kernel/model/streams.h"

#include "alloc/memory.h"

#include <pthread.h>
#include <stdio_ext.h>

/* glibc's list of open streams. It changes only while no other thread runs a handler. */
FILE *_IO_iter_begin(void);

enum { UNBUFFERED = 0x2, LINE_BUFFERED = 0x200, IS_PUTTING = 0x800, HAS_FILENO = 0x2000 }; /* in _flags */

struct stream_lock {
	int word, depth;
	void *owner;
};

static bool are_hidden;
static struct hidden_input {
	FILE *stream;
	char *position, *end;
} * inputs;
static size_t input_count, input_capacity;

FILE *streams_first(void)
{
	return _IO_iter_begin();
}

/* A line-buffered stream is always like this, so all of libc copes with it. */
static void hide_room(FILE *stream)
{
	if(stream->_IO_write_ptr < stream->_IO_write_end)
		stream->_IO_write_end = stream->_IO_write_ptr;
}

static void reveal_room(FILE *stream)
{
	if((stream->_flags & (UNBUFFERED | LINE_BUFFERED | IS_PUTTING)) == IS_PUTTING && stream->_mode <= 0)
		stream->_IO_write_end = stream->_IO_buf_end;
}

/* libc must not read from the stream until this is undone: it would take the buffer for empty. */
static void hide_input(FILE *stream)
{
	if(stream->_IO_read_ptr >= stream->_IO_read_end)
		return;
	MEMORY_RESERVE(inputs, input_count, input_capacity);
	inputs[input_count++] = (struct hidden_input){stream, stream->_IO_read_ptr, stream->_IO_read_end};
	stream->_IO_read_end = stream->_IO_read_ptr;
}

void streams_hide_buffers(void)
{
	if(are_hidden)
		return;
	are_hidden = true;
	for(FILE *stream = streams_first(); stream; stream = stream->_chain) {
		hide_room(stream);
		hide_input(stream);
	}
}

/* The room stays hidden: streams_write reveals it for as long as it needs it. */
void streams_reveal_buffers(void)
{
	while(input_count) {
		const struct hidden_input *input = &inputs[--input_count];
		if(input->stream->_IO_read_ptr == input->position && input->stream->_IO_read_end == input->position)
			input->stream->_IO_read_end = input->end;
	}
	are_hidden = false;
}

size_t streams_write(FILE *stream, const void *text, size_t size)
{
	flockfile(stream);
	reveal_room(stream);
	const size_t written = (fwrite_unlocked)(text, 1, size, stream);
	hide_room(stream);
	funlockfile(stream);
	return written;
}

int streams_flush(FILE *stream)
{
	flockfile(stream);
	const int result = fflush_unlocked(stream);
	hide_room(stream);
	funlockfile(stream);
	return result;
}

bool streams_is_file(const FILE *stream)
{
	return stream->_flags & HAS_FILENO && stream->_fileno >= 0;
}

int streams_flush_all(bool only_files)
{
	int result = 0;
	for(FILE *stream = streams_first(); stream; stream = stream->_chain) {
		if(__fpending(stream) && (!only_files || streams_is_file(stream)))
			result |= streams_flush(stream);
	}
	return result;
}

bool streams_only_files_hold_output(void)
{
	for(FILE *stream = streams_first(); stream; stream = stream->_chain) {
		if(!streams_is_file(stream) && __fpending(stream))
			return false;
	}
	return true;
}

void streams_unlock(void)
{
	for(FILE *stream = streams_first(); stream; stream = stream->_chain) {
		const struct stream_lock *lock = stream->_lock;
		while(lock && __atomic_load_n(&lock->owner, __ATOMIC_RELAXED) == (void *)pthread_self())
			funlockfile(stream);
	}
}
