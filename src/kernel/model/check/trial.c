/* This runs between any two instructions of the model, so it is compiled for general registers only. */
#include "kernel/model/check/trial.h"

enum {
	WIDEST_ACCESS = 64,  /* the listener is faster for more */
	FARTHEST_AHEAD = 32, /* in granules */
};

struct trial trial;

static ALWAYS_INLINE uintptr_t stack_pointer(void)
{
	uintptr_t pointer;
	__asm__("mov %%rsp, %0" : "=r"(pointer));
	return pointer;
}

static ALWAYS_INLINE bool is_private(uintptr_t address)
{
	if(address < trial.stack_top && address >= stack_pointer()) {
		trial_note_depth((const void *)stack_pointer());
		return true;
	}
	return address - trial.payload < trial.payload_room;
}

static ALWAYS_INLINE bool is_thread_local(uintptr_t address)
{
	return address - trial.locals < trial.locals_size;
}

/* No event has written shared memory yet, or the run would be over. So it may be read. */
static ALWAYS_INLINE bool passes_outside_heaps(uintptr_t address, enum access access)
{
	if(access == ACCESS_READ)
		return !is_thread_local(address);
	return access == ACCESS_WRITE &&
	       (is_private(address) || (trial.gap && !trial.is_event && !is_thread_local(address)));
}

static ALWAYS_INLINE bool is_ready(uint32_t cell, enum access access)
{
	return ((cell ^ trial.readiness[access].bits) & trial.readiness[access].mask) <= GRANULE;
}

/* Writes that have run through several granules tend to go on, so the span grows ahead of them, within its block. */
static ALWAYS_INLINE bool open_granules(uint32_t *cells, struct granule *granules)
{
	const struct readiness read = trial.readiness[ACCESS_READ];
	const uint32_t closed = read.mask | CELL_PUBLISHED | CELL_OPEN, written = trial.readiness[ACCESS_WRITE].bits;
	struct span *span = &trial.spans[trial.span_count - 1];
	const bool goes_on = span->start + span->count == granules;
	const size_t wanted = !goes_on ? 1 : span->count < FARTHEST_AHEAD ? (span->count + 1) / 2 : FARTHEST_AHEAD;
	if(trial.saved_capacity - trial.saved_count < wanted || trial.span_count == trial.span_capacity)
		return false;

	struct granule *saved = trial.saved + trial.saved_count;
	size_t count = 0;
	for(; count < wanted && ((cells[count] ^ read.bits) & closed) - 1 < GRANULE; count++) {
		saved[count] = granules[count];
		cells[count] |= written;
	}
	if(goes_on)
		span->count += count;
	else if(count)
		trial.spans[trial.span_count++] = (struct span){granules, count};
	trial.saved_count += count;
	trial_note_depth((const void *)stack_pointer());
	return count;
}

static __attribute__((noinline)) bool passes_granule_by_granule(size_t offset, size_t size, enum access access)
{
	if(size > WIDEST_ACCESS)
		return false;
	for(size_t start = offset / GRANULE * GRANULE, end = offset + size; start < end; start += GRANULE) {
		uint32_t *cell = &trial.cells[start / GRANULE];
		if((*cell & CELL_ROOM) < (end - start < GRANULE ? end - start : GRANULE))
			return false;
		if(!is_ready(*cell, access) &&
		   !(access == ACCESS_READ ? *cell & (CELL_OPEN | CELL_PUBLISHED)
		                           : open_granules(cell, (struct granule *)(trial.region_start + start))))
			return false;
	}
	return true;
}

static ALWAYS_INLINE bool lets_pass(uintptr_t address, size_t size, enum access access)
{
	const size_t offset = address - trial.region_start;
	if(offset >= trial.region_size)
		return passes_outside_heaps(address, access);
	const uint32_t cell = trial.cells[offset / GRANULE];
	if(likely(offset % GRANULE + size <= (cell & CELL_ROOM) && is_ready(cell, access)))
		return true;
	return passes_granule_by_granule(offset, size, access);
}

static ALWAYS_INLINE bool may_rehearse(uintptr_t address, size_t size, enum access access)
{
	if(access != ACCESS_WRITE)
		return access == ACCESS_READ;
	const size_t offset = address - trial.region_start;
	if(offset >= trial.region_size)
		return is_private(address) || is_thread_local(address) || address == trial.error_number;
	for(size_t i = offset / GRANULE; i * GRANULE < offset + size; i++)
		if(!(trial.cells[i] & CELL_OPEN))
			return false;
	return true;
}

static ALWAYS_INLINE void follow_path(uintptr_t address)
{
	trial.path += address;
	trial.accesses++;
}

bool trial_lets_pass(const void *address, size_t size, enum access access)
{
	return lets_pass((uintptr_t)address, size, access);
}

bool trial_may_rehearse(const void *address, size_t size, enum access access)
{
	return trial.accesses <= trial.real_accesses && may_rehearse((uintptr_t)address, size, access);
}

bool trial_filter(const void *address, size_t size, enum access access)
{
	follow_path((uintptr_t)address);
	return lets_pass((uintptr_t)address, size, access);
}

bool trial_filter_rehearsal(const void *address, size_t size, enum access access)
{
	follow_path((uintptr_t)address);
	return trial.accesses <= trial.real_accesses && may_rehearse((uintptr_t)address, size, access);
}
