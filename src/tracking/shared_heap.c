#include "tracking/shared_heap.h"

#include "alloc/bounds.h"
#include "tracking/shared.h"

#include <pthread.h>
#include <sys/mman.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct shared_heap whole = {.arena.region = &whole.region};

static const struct allocator *allocator(void)
{
	return bounds_have_tool() ? &bounded_allocator : &plain_allocator;
}

void *shared_heap_allocate(size_t size, size_t alignment)
{
	pthread_mutex_lock(&lock);
	const size_t used = whole.region.used;
	void *block = whole.region.start || region_place(&whole.region)
	                  ? allocator()->allocate(&whole.heap, &whole.arena, size, alignment)
	                  : NULL;
	if(whole.region.used != used)
		shared_add(whole.region.start, whole.region.used, PROT_READ | PROT_WRITE,
		           "a block that was allocated outside events");
	pthread_mutex_unlock(&lock);
	return block;
}

bool shared_heap_free(void *block)
{
	pthread_mutex_lock(&lock);
	const bool was_in_use = allocator()->free(&whole.heap, block);
	pthread_mutex_unlock(&lock);
	return was_in_use;
}

/* The allocator asks this even while ThreadSanitizer starts a thread, and after it has ended one. With the second
 * attribute alone, clang still records the call. */
#if __has_attribute(disable_sanitizer_instrumentation)
__attribute__((disable_sanitizer_instrumentation))
#endif
__attribute__((no_sanitize("thread"))) bool
shared_heap_contains(const void *address)
{
	const size_t used = whole.region.used; /* which is 0 until the start is set */
	return used && (uintptr_t)address - (uintptr_t)whole.region.start < used;
}

size_t shared_heap_usable_size(const void *block)
{
	pthread_mutex_lock(&lock);
	const size_t size = allocator()->usable_size(&whole.heap, block);
	pthread_mutex_unlock(&lock);
	return size;
}

char *shared_heap_block_at(const void *address)
{
	pthread_mutex_lock(&lock);
	char *block = allocator()->block_at(&whole.heap, address);
	pthread_mutex_unlock(&lock);
	return block;
}

struct shared_heap *shared_heap_whole(void)
{
	return &whole;
}
