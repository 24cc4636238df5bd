#include "kernel/model/check/undo.h"

#include "alloc/memory.h"
#include "kernel/model/check/bytes.h"

#include <sys/mman.h>

enum { MOST_SAVED_GRANULES = (64 << 20) / GRANULE, GRANULES_PER_PAGE = PAGE_BYTES / GRANULE };

struct page_of_doubts {
	struct page_of_doubts *next;
	struct doubt doubts[GRANULES_PER_PAGE];
};

static struct {
	struct granule *result; /* of the real run, laid out like `trial.saved` */
	size_t result_capacity;
	struct granule **doubted; /* by this trial */
	size_t doubted_count, doubted_capacity;
	struct page_of_doubts **pages, *newest_page;
	uint32_t *epochs; /* a doubt holds only in the epoch of its LP in which it arose */
} undo;

static void *reserve(size_t size)
{
	void *table = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	if(table == MAP_FAILED)
		memory_exhausted(size);
	madvise(table, size, MADV_DONTDUMP);
	return table;
}

void undo_start(uint32_t lp_count)
{
	trial.region_start = (uintptr_t)heap_region.start + heap_region.used; /* after the heaps of earlier runs */
	trial.region_size = heap_region.size - heap_region.used;
	trial.cells = reserve(heap_region.size / GRANULE * sizeof *trial.cells);
	MEMORY_RESERVE(trial.spans, trial.span_count, trial.span_capacity);
	trial.spans[trial.span_count++] = (struct span){0};
	trial.saved_capacity = GRANULES_PER_PAGE;
	trial.saved = memory_zeroed(trial.saved_capacity, GRANULE);
	undo.pages = reserve(heap_region.size / PAGE_BYTES * sizeof *undo.pages);
	undo.epochs = memory_zeroed(lp_count, sizeof *undo.epochs);
}

void undo_stop(void)
{
	munmap(trial.cells, heap_region.size / GRANULE * sizeof *trial.cells);
	munmap(undo.pages, heap_region.size / PAGE_BYTES * sizeof *undo.pages);
	for(struct page_of_doubts *page = undo.newest_page, *next; page; page = next) {
		next = page->next;
		free(page);
	}
	free(trial.spans);
	free(trial.saved);
	free(undo.result);
	free(undo.doubted);
	free(undo.epochs);
	memset(&undo, 0, sizeof undo);
}

static struct doubt *doubt_of(const struct granule *granule)
{
	const size_t index = granule - (const struct granule *)heap_region.start;
	struct page_of_doubts **page = &undo.pages[index / GRANULES_PER_PAGE];
	if(!*page) {
		*page = memory_zeroed(1, sizeof **page);
		(*page)->next = undo.newest_page;
		undo.newest_page = *page;
	}
	return &(*page)->doubts[index % GRANULES_PER_PAGE];
}

static void copy(struct granule *to, const struct granule *from, size_t count)
{
	if(count == 1)
		*to = *from;
	else
		memcpy(to, from, count * GRANULE);
}

static struct granule difference_of(const struct granule *a, const struct granule *b)
{
	return (struct granule){{a->words[0] ^ b->words[0], a->words[1] ^ b->words[1]}};
}

static bool are_equal(const struct granule *a, const struct granule *b, size_t count)
{
	return count == 1 ? !memcmp(a, b, GRANULE) : !memcmp(a, b, count * GRANULE);
}

/* Two cells at a time. */
static uint32_t flags_among(const uint32_t *cells, size_t count)
{
	uint64_t all = cells[count - 1];
	for(size_t i = 0; i + 1 < count; i += 2) {
		uint64_t pair;
		memcpy(&pair, &cells[i], sizeof pair);
		all |= pair;
	}
	return (all | all >> 32) & CELL_FLAGS;
}

static void change_flags(uint32_t *cells, size_t count, uint32_t clear, uint32_t set)
{
	typedef uint32_t four_cells __attribute__((vector_size(16), aligned(4)));
	size_t i = 0;
	for(; i + 4 <= count; i += 4)
		*(four_cells *)&cells[i] = (*(four_cells *)&cells[i] & ~clear) | set;
	for(; i < count; i++)
		cells[i] = (cells[i] & ~clear) | set;
}

/* A trial that will not be rehearsed needs its spans only to close them. */
static void save(struct span span)
{
	MEMORY_RESERVE(trial.spans, trial.span_count, trial.span_capacity);
	trial.spans[trial.span_count++] = span;
	if(trial.saved_count + span.count > MOST_SAVED_GRANULES)
		trial_note_gap(GAP_TOO_LARGE);
	if(trial.gap) {
		trial.saved_count = 0;
		return;
	}
	/* The filter cannot make room for itself. */
	if(trial.saved_count + span.count + GRANULES_PER_PAGE > trial.saved_capacity) {
		trial.saved_capacity = 2 * trial.saved_capacity + span.count;
		trial.saved = memory_resize(trial.saved, trial.saved_capacity, GRANULE);
	}
	copy(trial.saved + trial.saved_count, span.start, span.count);
	trial.saved_count += span.count;
}

static void open_one(struct granule *granule)
{
	uint32_t *cell = cell_of(granule);
	if(*cell & CELL_OPEN)
		return;
	save((struct span){granule, 1});
	*cell |= CELL_OPEN;
	if(!(*cell & CELL_IN_DOUBT))
		return;
	const struct doubt *doubt = doubt_of(granule);
	if(doubt->epoch != undo.epochs[doubt->origin.lp]) {
		*cell &= ~CELL_IN_DOUBT;
		return;
	}
	MEMORY_RESERVE(undo.doubted, undo.doubted_count, undo.doubted_capacity);
	undo.doubted[undo.doubted_count++] = granule;
}

static struct span span_around(const void *address, size_t size)
{
	const size_t skew = (uintptr_t)address % GRANULE;
	return (struct span){(struct granule *)((const char *)address - skew), (skew + size + GRANULE - 1) / GRANULE};
}

uint32_t undo_flags_in(const void *address, size_t size)
{
	return flags_among(cell_of(address), span_around(address, size).count);
}

void undo_change_flags(const void *address, size_t size, uint32_t clear, uint32_t set)
{
	change_flags(cell_of(address), span_around(address, size).count, clear, set);
}

void undo_open(const void *address, size_t size)
{
	const struct span span = span_around(address, size);
	if(undo_flags_in(address, size) & (CELL_OPEN | CELL_IN_DOUBT))
		for(size_t i = 0; i < span.count; i++)
			open_one(&span.start[i]);
	else
		save(span);
	undo_change_flags(address, size, 0, trial.readiness[ACCESS_WRITE].bits);
}

void undo_open_doubts(const void *address, size_t size)
{
	if(!undo.newest_page || !(undo_flags_in(address, size) & CELL_IN_DOUBT))
		return;
	const struct span span = span_around(address, size);
	for(size_t i = 0; i < span.count; i++)
		if(*cell_of(&span.start[i]) & CELL_IN_DOUBT)
			open_one(&span.start[i]);
}

size_t undo_doubt_count(void)
{
	return undo.doubted_count;
}

const struct doubt *undo_doubt(size_t index)
{
	return doubt_of(undo.doubted[index]);
}

void undo_keep_result(void)
{
	if(undo.result_capacity < trial.saved_capacity) {
		undo.result_capacity = trial.saved_capacity;
		undo.result = memory_resize(undo.result, undo.result_capacity, GRANULE);
	}
	for(size_t i = 1, offset = 0; i < trial.span_count; offset += trial.spans[i++].count)
		copy(undo.result + offset, trial.spans[i].start, trial.spans[i].count);
}

static void fill_spans(const struct granule *contents)
{
	for(size_t i = 1, offset = 0; i < trial.span_count; offset += trial.spans[i++].count)
		copy(trial.spans[i].start, contents + offset, trial.spans[i].count);
}

void undo_rewind(size_t first, size_t end)
{
	fill_spans(trial.saved);
	for(size_t i = first; i < end; i++)
		*undo.doubted[i] = difference_of(undo.doubted[i], &undo_doubt(i)->difference);
}

uint64_t undo_differences(void)
{
	uint64_t hash = 0;
	for(size_t i = 1, offset = 0; i < trial.span_count; offset += trial.spans[i++].count)
		if(!are_equal(trial.spans[i].start, undo.result + offset, trial.spans[i].count))
			hash = hash_bytes(hash, trial.spans[i].start, trial.spans[i].count * GRANULE);
	return hash;
}

/* A doubt that stays as it was keeps its origin. */
static void adopt(struct granule *granule, const struct granule *result)
{
	uint32_t *cell = cell_of(granule);
	if(are_equal(granule, result, 1)) {
		*cell &= ~CELL_IN_DOUBT;
		return;
	}
	const struct granule difference = difference_of(granule, result);
	struct doubt *doubt = doubt_of(granule);
	if(!(*cell & CELL_IN_DOUBT) || !are_equal(&difference, &doubt->difference, 1))
		*doubt = (struct doubt){difference, origin_here(), undo.epochs[running.lp->id]};
	*cell |= CELL_IN_DOUBT;
	*granule = *result;
}

void undo_adopt_differences(void)
{
	for(size_t i = 1, offset = 0; i < trial.span_count; offset += trial.spans[i++].count)
		for(size_t k = 0; k < trial.spans[i].count; k++)
			adopt(&trial.spans[i].start[k], &undo.result[offset + k]);
}

void undo_restore_result(void)
{
	fill_spans(undo.result);
}

void undo_drop_doubts(void)
{
	undo.epochs[running.lp->id]++;
}

void undo_close(void)
{
	for(const struct span *span = trial.spans + 1; span < trial.spans + trial.span_count; span++)
		change_flags(cell_of(span->start), span->count, CELL_OPEN, 0);
	trial.span_count = 1;
	trial.saved_count = undo.doubted_count = 0;
}
