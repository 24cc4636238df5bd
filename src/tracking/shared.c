#include "tracking/shared.h"

#include "alloc/compiler.h"
#include "alloc/memory.h"
#include "alloc/poison.h"
#include "tracking/addresses.h"
#include "tracking/guard.h"
#include "tracking/ranges.h"

#include <fcntl.h>
#include <pthread.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
	MOST_OPEN_PAGES = 16, /* a fault costs about as much as opening and searching this many */
	PAGEMAP_BATCH = 512,
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct ranges ranges;

/* What is open while the rest is sealed. */
static _Atomic bool is_sealed;
static struct range opened[MOST_OPEN_PAGES];
static size_t opened_count;

void shared_add(void *start, size_t size, int protection, const char *name)
{
	pthread_mutex_lock(&lock);
	if(protection & PROT_WRITE)
		ranges_add(&ranges, (struct range){start, (char *)start + size, protection, name});
	else
		ranges_cut_out(&ranges, start, (char *)start + size);
	pthread_mutex_unlock(&lock);
}

void shared_remove(void *start, size_t size)
{
	pthread_mutex_lock(&lock);
	ranges_cut_out(&ranges, start, (char *)start + size);
	pthread_mutex_unlock(&lock);
}

const char *shared_name_at(const void *address)
{
	const struct range *range = ranges_at(&ranges, address);
	return range ? range->name : NULL;
}

int shared_protection_at(const void *address)
{
	const struct range *range = ranges_at(&ranges, address);
	return range ? range->protection : 0;
}

const struct range *shared_range_at(const void *address)
{
	return ranges_at(&ranges, address);
}

void shared_each(void (*act)(const char *start, size_t size, const char *name, void *context), void *context)
{
	for(const struct range *range = ranges.all; range < ranges.all + ranges.count; range++)
		act(range->start, range->end - range->start, range->name, context);
}

static void protect(const struct range *list, size_t count, bool is_writable)
{
	for(const struct range *range = list; range < list + count; range++)
		if(mprotect(range->start, range->end - range->start,
		            range->protection & ~(is_writable ? 0 : PROT_WRITE)))
			guard_die("mprotect");
}

void shared_seal(void)
{
	const bool was_sealed = is_sealed;
	is_sealed = true;
	protect(was_sealed ? opened : ranges.all, was_sealed ? opened_count : ranges.count, false);
	opened_count = 0;
}

void shared_open(void)
{
	if(is_sealed)
		shared_open_at_once();
}

void shared_open_at_once(void)
{
	protect(ranges.all, ranges.count, true);
	is_sealed = false;
}

void shared_open_at(const void *address)
{
	const struct range *range = ranges_at(&ranges, address);
	if(!is_sealed || opened_count == MOST_OPEN_PAGES) {
		shared_open_at_once();
		return;
	}
	char *page = page_of(address);
	opened[opened_count] = (struct range){page, page + PAGE_BYTES, range->protection, range->name};
	protect(&opened[opened_count++], 1, true);
}

bool shared_was_opened(void)
{
	return !is_sealed || opened_count;
}

bool shared_was_opened_at(const void *page)
{
	for(size_t i = 0; i < opened_count; i++)
		if(opened[i].start == page)
			return true;
	return !is_sealed;
}

static bool search(const char *start, size_t size)
{
	poison_excuse(start, size);
	return addresses_find_foreign(start, size, NULL);
}

/* A page that is neither present nor swapped out holds zeros, or a file's contents. To read it would only map it. */
static bool search_used_pages(const struct range *range, int pagemap)
{
	const uint64_t is_used = (uint64_t)3 << 62;
	const char *run = range->start; /* of used pages */
	for(const char *page = range->start; page < range->end;) {
		uint64_t entries[PAGEMAP_BATCH];
		const size_t left = (range->end - page) / PAGE_BYTES,
		             count = left < PAGEMAP_BATCH ? left : PAGEMAP_BATCH;
		const size_t size = count * sizeof *entries;
		if(pread(pagemap, entries, size, (off_t)((uintptr_t)page / PAGE_BYTES * sizeof *entries)) !=
		   (ssize_t)size)
			memset(entries, 0xff, size);
		for(size_t i = 0; i < count; i++, page += PAGE_BYTES) {
			if(entries[i] & is_used)
				continue;
			if(run < page && search(run, page - run))
				return true;
			run = page + PAGE_BYTES;
		}
	}
	return search(run, range->end - run);
}

static bool search_all(void)
{
	const int pagemap = open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
	bool found = false;
	for(const struct range *range = ranges.all; !found && range < ranges.all + ranges.count; range++)
		found = search_used_pages(range, pagemap);
	if(pagemap >= 0)
		close(pagemap);
	return found;
}

/* An address may straddle two pages. */
static bool search_opened(const struct range *page)
{
	size_t size = PAGE_BYTES;
	for(const struct range *next = opened; next < opened + opened_count; next++)
		size += next->start == page->end ? sizeof(void *) : 0;
	return search(page->start, size);
}

bool shared_holds_heap_address(void)
{
	if(!is_sealed)
		return search_all();
	for(const struct range *page = opened; page < opened + opened_count; page++)
		if(search_opened(page))
			return true;
	return false;
}
