#include "tracking/hidden.h"

#include "alloc/memory.h"
#include "alloc/size_class.h"
#include "tracking/addresses.h"
#include "tracking/guard.h"
#include "tracking/shared.h"

#include <string.h>
#include <sys/mman.h>

enum {
	LARGEST_ZONE = 256 << 20,
	STAGGER = 17 * CACHE_LINE, /* a load would wait for a store whose address differs by whole pages */
};

extern REWARP_EXPORT void *__libc_stack_end; // NOLINT(bugprone-reserved-identifier)

struct hidden hidden;

struct zone *hidden_find_zone(const void *address)
{
	for(struct zone *zone = hidden.zones; zone < hidden.zones + hidden.zone_count; zone++)
		if((uintptr_t)address - (uintptr_t)zone->start < zone->size)
			return zone;
	return NULL;
}

static char *earlier(char *left, char *right)
{
	return left < right ? left : right;
}

static char *later(char *left, char *right)
{
	return left < right ? right : left;
}

/* The arguments and the environment follow main's frames, and libc reads them under its locks. */
static struct range free_part_of(struct range range, char *address)
{
	const size_t window = (size_t)(address - range.start) / LARGEST_ZONE * LARGEST_ZONE;
	range.start += window;
	range.end = earlier(range.end, range.start + LARGEST_ZONE);
	if((char *)__libc_stack_end >= range.start && (char *)__libc_stack_end < range.end)
		range.end = page_of(__libc_stack_end);
	for(struct zone *zone = hidden.zones; zone < hidden.zones + hidden.zone_count; zone++) {
		if(zone->start > address)
			range.end = earlier(range.end, zone->start);
		else
			range.start = later(range.start, zone->start + zone->size);
	}
	return range;
}

static bool map_copies(struct zone *zone, unsigned workers, size_t bytes_per_line)
{
	const size_t part = zone->size + PAGE_BYTES; /* an access may reach past the end */
	const size_t flags = round_up(zone->size / PAGE_BYTES, PAGE_BYTES);
	zone->to_label = zone->to_readable = (int32_t)(part + STAGGER);
	zone->to_writable = 2 * zone->to_readable;
	zone->mirror_size = 3 * part + PAGE_BYTES;
	zone->mapped_size =
	    2 * part + 2 * flags + workers * zone->mirror_size + zone->size / CACHE_LINE * bytes_per_line;
	zone->master =
	    mmap(NULL, zone->mapped_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	if(zone->master == MAP_FAILED)
		return false;
	madvise(zone->master, zone->mapped_size, MADV_NOHUGEPAGE);
	zone->pages = (uint8_t *)zone->master + 2 * part;
	zone->changed = (_Atomic bool *)(zone->pages + flags);
	zone->mirrors = (char *)zone->pages + 2 * flags;
	zone->lines = zone->mirrors + workers * zone->mirror_size;
	return true;
}

struct zone *hidden_make_zone(const void *address, unsigned workers, size_t bytes_per_line)
{
	const struct range *whole = shared_range_at(address);
	if(hidden_find_zone(address) || !whole || hidden.zone_count == MOST_ZONES)
		return hidden_find_zone(address);
	const struct range range = free_part_of(*whole, (char *)address);
	struct zone zone = {range.start, .size = range.end - range.start, .protection = range.protection};
	if((const char *)address >= range.end || !map_copies(&zone, workers, bytes_per_line))
		return NULL;
	hidden.zones[hidden.zone_count] = zone;
	return &hidden.zones[hidden.zone_count++];
}

bool zone_hide(struct zone *zone, const char *start, const char *end)
{
	bool is_new = false;
	const char *last = earlier((char *)end, zone->start + zone->size);
	for(const char *page = page_of(later((char *)start, zone->start)); page < last; page += PAGE_BYTES) {
		uint8_t *flags = &zone->pages[(page - zone->start) / PAGE_BYTES];
		is_new |= !*flags;
		*flags = *flags ?: PAGE_IS_HIDDEN | PAGE_IS_STALE;
	}
	return is_new;
}

void zone_ban(struct zone *zone, const void *address)
{
	zone->pages[((const char *)address - zone->start) / PAGE_BYTES] = PAGE_IS_BANNED;
}

bool hidden_note_opened(void)
{
	for(struct zone *zone = hidden.zones; shared_was_opened() && zone < hidden.zones + hidden.zone_count; zone++) {
		const struct range *range = shared_range_at(zone->start);
		if(!range || range->end < zone->start + zone->size || range->protection != zone->protection)
			return false;
		for(size_t offset = 0; offset < zone->size; offset += PAGE_BYTES)
			if(zone_hides(zone, offset) && shared_was_opened_at(zone->start + offset))
				zone->pages[offset / PAGE_BYTES] |= PAGE_IS_STALE;
	}
	return true;
}

static void each_hidden_run(void (*act)(struct zone *zone, size_t start, size_t end))
{
	for(struct zone *zone = hidden.zones; zone < hidden.zones + hidden.zone_count; zone++) {
		for(size_t start = 0, end = 0; end < zone->size; start = end += PAGE_BYTES) {
			while(end < zone->size && zone_hides(zone, end))
				end += PAGE_BYTES;
			if(start < end)
				act(zone, start, end);
		}
	}
}

static void protect(char *start, size_t size, int protection)
{
	if(mprotect(start, size, protection))
		guard_die("mprotect");
}

/* The model's pages may hold AddressSanitizer's red zones. */
static void copy_page(char *to, const char *from)
{
	size_t size = PAGE_BYTES;
	__asm__ volatile("rep movsb" : "+D"(to), "+S"(from), "+c"(size) : : "memory");
}

static void conceal_run(struct zone *zone, size_t start, size_t end)
{
	for(size_t offset = start; offset < end; offset += PAGE_BYTES) {
		if(zone->pages[offset / PAGE_BYTES] & PAGE_IS_STALE)
			copy_page(zone->master + offset, zone->start + offset);
		zone->pages[offset / PAGE_BYTES] &= ~PAGE_IS_STALE;
	}
	protect(zone->start + start, end - start, PROT_NONE);
}

void hidden_conceal(void)
{
	if(hidden.is_concealed || !hidden.zone_count)
		return;
	each_hidden_run(conceal_run);
	for(unsigned i = 0; i < hidden.zone_count; i++)
		hidden.zones[i].limit = hidden.zones[i].size;
	hidden.is_concealed = true;
}

static void reveal_run(struct zone *zone, size_t start, size_t end)
{
	protect(zone->start + start, end - start, zone->protection);
	for(size_t offset = start; offset < end; offset += PAGE_BYTES)
		if(zone->changed[offset / PAGE_BYTES])
			copy_page(zone->start + offset, zone->master + offset);
	protect(zone->start + start, end - start, zone->protection & ~PROT_WRITE);
}

/* An address may straddle two pages. */
static bool search_changes(struct zone *zone)
{
	bool found = false;
	for(size_t offset = 0; offset < zone->size; offset += PAGE_BYTES) {
		if(!zone->changed[offset / PAGE_BYTES])
			continue;
		const size_t before = offset ? sizeof(void *) : 0,
		             after = offset + PAGE_BYTES < zone->size ? sizeof(void *) : 0;
		found =
		    found || addresses_find_foreign(zone->start + offset - before, before + PAGE_BYTES + after, NULL);
	}
	return found;
}

bool hidden_reveal(void)
{
	if(!hidden.is_concealed)
		return false;
	each_hidden_run(reveal_run);
	bool found = false;
	for(unsigned i = 0; i < hidden.zone_count; i++) {
		hidden.zones[i].limit = 0;
		found |= search_changes(&hidden.zones[i]);
	}
	hidden.is_concealed = false;
	return found;
}

void hidden_drop_changes(void)
{
	for(const struct zone *zone = hidden.zones; zone < hidden.zones + hidden.zone_count; zone++) {
		for(size_t offset = 0; offset < zone->size; offset += PAGE_BYTES) {
			if(!zone->changed[offset / PAGE_BYTES])
				continue;
			memset(zone->master + zone->to_label + offset, 0, PAGE_BYTES);
			zone->changed[offset / PAGE_BYTES] = false;
		}
	}
}

void hidden_give_up_page(const void *address)
{
	protect(page_of(address), PAGE_BYTES, shared_protection_at(address));
}

void hidden_forget(void)
{
	while(hidden.zone_count) {
		struct zone *zone = &hidden.zones[--hidden.zone_count];
		memory_unmap(zone->master, zone->mapped_size);
		*zone = (struct zone){0};
	}
}
