#include "kernel/sharing/survivors.h"

#include "alloc/memory.h"
#include "kernel/events/mixing.h"

struct survivor {
	char *address; /* NULL in an empty slot */
	size_t size;
	struct event *event; /* a copy, which the bytes follow */
};

static char *bytes_of(const struct survivor *survivor)
{
	return (char *)survivor->event + event_order_bytes(survivor->event);
}

static struct survivor *find(const struct survivors *survivors, const char *address, size_t size)
{
	for(size_t slot = fold_product((uintptr_t)address ^ (uint64_t)size << 48, 0x9e3779b97f4a7c15U);; slot++) {
		struct survivor *survivor = &survivors->slots[slot & (survivors->capacity - 1)];
		if(!survivor->address || (survivor->address == address && survivor->size == size))
			return survivor;
	}
}

static void grow(struct survivors *survivors)
{
	struct survivor *old = survivors->slots;
	const size_t old_capacity = survivors->capacity;
	survivors->capacity = old_capacity ? 2 * old_capacity : 64;
	survivors->slots = memory_zeroed(survivors->capacity, sizeof *old);
	for(size_t i = 0; i < old_capacity; i++)
		if(old[i].address)
			*find(survivors, old[i].address, old[i].size) = old[i];
	free(old);
}

static void vacate(struct survivors *survivors, struct survivor *survivor)
{
	const size_t bytes = event_order_bytes(survivor->event) + survivor->size;
	pool_give(&survivors->pool, survivor->event, bytes);
	survivors->bytes -= bytes;
	survivors->count--;
	survivor->address = NULL;
}

static __attribute__((noinline)) void replace(struct survivors *survivors, struct survivor *survivor,
                                              const struct update *update, const struct event *event)
{
	if(survivor->address)
		vacate(survivors, survivor);
	const size_t bytes = event_order_bytes(event) + update->size;
	*survivor = (struct survivor){update->address, update->size, pool_take(&survivors->pool, bytes)};
	event_copy_order(survivor->event, event);
	memcpy(bytes_of(survivor), update_bytes(update), update->size);
	survivors->bytes += bytes;
	survivors->count++;
}

void survivors_offer(struct survivors *survivors, const struct update *update, const struct event *event)
{
	if(unlikely(2 * survivors->count >= survivors->capacity))
		grow(survivors);
	struct survivor *survivor = find(survivors, update->address, update->size);
	if(unlikely(!survivor->address || !event_before(event, survivor->event)))
		replace(survivors, survivor, update, event);
}

static int compare_survivors(const void *left, const void *right)
{
	const struct event *first = ((const struct survivor *)left)->event,
	                   *second = ((const struct survivor *)right)->event;
	return event_before(second, first) - event_before(first, second);
}

static struct survivors *nth(struct survivors *first, size_t spacing, uint32_t index)
{
	return (struct survivors *)((char *)first + index * spacing);
}

void survivors_apply(struct survivors *first, size_t spacing, uint32_t count)
{
	struct survivor *all = NULL;
	size_t total = 0, capacity = 0;
	for(uint32_t i = 0; i < count; i++) {
		const struct survivors *survivors = nth(first, spacing, i);
		for(size_t slot = 0; survivors->count && slot < survivors->capacity; slot++) {
			MEMORY_RESERVE(all, total, capacity);
			all[total] = survivors->slots[slot];
			total += all[total].address != NULL;
		}
	}
	if(total)
		qsort(all, total, sizeof *all, compare_survivors);
	for(size_t i = 0; i < total; i++)
		memcpy(all[i].address, bytes_of(&all[i]), all[i].size);
	free(all);

	for(uint32_t i = 0; i < count; i++) {
		struct survivors *survivors = nth(first, spacing, i);
		for(struct survivor *survivor = survivors->slots; survivors->count; survivor++)
			if(survivor->address)
				vacate(survivors, survivor);
	}
}

void survivors_destroy(struct survivors *survivors)
{
	free(survivors->slots);
	pool_destroy(&survivors->pool);
}
