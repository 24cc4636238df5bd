#include "alloc/memory.h"

#include "alloc/allowance.h"
#include "alloc/cards.h"
#include "alloc/size_class.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

void memory_exhausted(size_t size)
{
	fflush(NULL);
	if(!allowance_complain("out of memory", size + HUGE_PAGE_BYTES))
		fprintf(stderr, "rewarp: out of memory: the system refused %zu more bytes\n", size);
	_exit(EXIT_FAILURE);
}

void *memory_zeroed(size_t count, size_t size)
{
	void *block = calloc(count ? count : 1, size ? size : 1);
	if(!block)
		memory_exhausted(count * size);
	return block;
}

void *memory_resize(void *block, size_t count, size_t size)
{
	block = reallocarray(block, count ? count : 1, size);
	if(!block)
		memory_exhausted(count * size);
	return block;
}

void *memory_map(size_t size)
{
	size = round_up(size ? size : 1, PAGE_BYTES);
	const size_t slack = size < HUGE_PAGE_BYTES ? 0 : HUGE_PAGE_BYTES;
	char *mapped = mmap(NULL, size + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	if(mapped == MAP_FAILED)
		memory_exhausted(size);
	if(!slack)
		return mapped;

	char *start = (char *)round_up((uintptr_t)mapped, HUGE_PAGE_BYTES);
	if(start > mapped)
		munmap(mapped, start - mapped);
	munmap(start + size, mapped + slack - start);
	madvise(start, size, MADV_HUGEPAGE);
	return start;
}

void *memory_reserve(size_t size)
{
	void *start = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	if(start == MAP_FAILED)
		memory_exhausted(size);
	madvise(start, size, MADV_NOHUGEPAGE);
	return start;
}

void memory_unmap(void *start, size_t size)
{
	if(start)
		munmap(start, size ? size : 1);
}
