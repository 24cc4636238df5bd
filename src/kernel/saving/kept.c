#include "kernel/saving/kept.h"

#include "alloc/cards.h"
#include "alloc/memory.h"
#include "alloc/size_class.h"

#include <pthread.h>
#include <string.h>
#include <sys/mman.h>

enum { STREAM_BYTES = 1024, ALIGNMENT = 16 };

extern char __start_rewarp_kept[], __stop_rewarp_kept[]; // NOLINT: the linker's names

bool keeps_records;

static pthread_mutex_t lock = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
static size_t mapped;
static KEPT size_t used;
static KEPT void **spare_streams; /* each points to the next */

static void map_what_is_used(void)
{
	const size_t size = round_up(used, PAGE_BYTES) - mapped;
	if(size && mmap(KEPT_START + mapped, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) !=
	               KEPT_START + mapped)
		memory_exhausted(size);
	mapped += size;
}

void *kept_allocate(size_t size)
{
	pthread_mutex_lock(&lock);
	char *block = KEPT_START + used;
	used += round_up(size, ALIGNMENT);
	map_what_is_used();
	pthread_mutex_unlock(&lock);
	return block;
}

char *kept_copy(const char *text)
{
	return memcpy(kept_allocate(strlen(text) + 1), text, strlen(text) + 1);
}

void *kept_allocate_stream(size_t size)
{
	if(size > STREAM_BYTES)
		return NULL;
	pthread_mutex_lock(&lock);
	void **block = spare_streams ?: kept_allocate(STREAM_BYTES);
	spare_streams = *block;
	pthread_mutex_unlock(&lock);
	return memset(block, 0, STREAM_BYTES);
}

void kept_free_stream(void *block)
{
	pthread_mutex_lock(&lock);
	*(void ***)block = spare_streams;
	spare_streams = block;
	pthread_mutex_unlock(&lock);
}

char *kept_variables(size_t *size)
{
	*size = __stop_rewarp_kept - __start_rewarp_kept;
	return __start_rewarp_kept;
}

char *kept_blocks(size_t *size)
{
	map_what_is_used();
	*size = used;
	return KEPT_START;
}

bool kept_text_add(struct kept_text **set, const char *text)
{
	pthread_mutex_lock(&lock);
	while(*set && strcmp((*set)->text, text) != 0)
		set = &(*set)->next;
	const bool is_new = !*set;
	if(is_new) {
		struct kept_text *added = kept_allocate(sizeof *added + strlen(text) + 1);
		memcpy(added->text, text, strlen(text) + 1);
		*set = added;
	}
	pthread_mutex_unlock(&lock);
	return is_new;
}
