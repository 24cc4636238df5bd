#include "kernel/saving/libc_blocks.h"

#include "alloc/memory.h"
#include "kernel/model/handler.h"
#include "kernel/model/streams.h"
#include "kernel/saving/kept.h"

#include <pthread.h>
#include <stdlib.h>

/* More are left by a library that frees what libc allocates for it, such as MPI. They then take each other's places. */
enum { MOST_BLOCKS = 1 << 14 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static uintptr_t starts[MOST_BLOCKS];
static size_t count, replaced;

static _Atomic bool minds_only_handlers;

void libc_blocks_mind_only_handlers(bool only_handlers)
{
	minds_only_handlers = only_handlers;
}

void libc_blocks_note(const void *block)
{
	if(!keeps_records || !block || (minds_only_handlers && !running.lp))
		return;
	pthread_mutex_lock(&lock);
	starts[count < MOST_BLOCKS ? count++ : MOST_BLOCKS - 1 - replaced++ % (MOST_BLOCKS / 2)] = (uintptr_t)block;
	pthread_mutex_unlock(&lock);
}

static void take_out(uintptr_t *list, size_t *length, const void *block)
{
	for(size_t i = *length; block && i--;) {
		if(list[i] == (uintptr_t)block) {
			list[i] = list[--*length];
			return;
		}
	}
}

void libc_blocks_forget(const void *block)
{
	if(!keeps_records)
		return;
	pthread_mutex_lock(&lock);
	take_out(starts, &count, block);
	pthread_mutex_unlock(&lock);
}

static int by_address(const void *left, const void *right)
{
	const uintptr_t a = *(const uintptr_t *)left, b = *(const uintptr_t *)right;
	return (a > b) - (a < b);
}

struct libc_blocks libc_blocks_now(void)
{
	struct libc_blocks blocks = {memory_zeroed(MOST_BLOCKS, sizeof *starts), 0};
	pthread_mutex_lock(&lock);
	for(; blocks.count < count; blocks.count++)
		blocks.starts[blocks.count] = starts[blocks.count];
	pthread_mutex_unlock(&lock);
	for(const FILE *stream = streams_first(); stream; stream = stream->_chain)
		take_out(blocks.starts, &blocks.count, stream->_IO_buf_base);
	qsort(blocks.starts, blocks.count, sizeof *starts, by_address);
	return blocks;
}

bool libc_blocks_have(const struct libc_blocks *blocks, uintptr_t address)
{
	return bsearch(&address, blocks->starts, blocks->count, sizeof address, by_address);
}
