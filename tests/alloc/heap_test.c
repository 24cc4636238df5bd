#include "alloc/heap.h"
#include "alloc/log_chain.h"

#include <criterion/criterion.h>

static struct heap heap;
static struct arena arena;

static void start(void)
{
	cr_assert(region_start(false));
}

TestSuite(heap, .init = start);

static bool is_zero(const char *block, size_t size)
{
	return !size || (!block[0] && !memcmp(block, block + 1, size - 1));
}

Test(heap, a_size_class_holds_its_size_and_wastes_at_most_a_fifth)
{
	for(size_t size = 1; size < (size_t)1 << 36; size += size / 97 + 1) {
		const size_t room = size_class_bytes(size_class_of(size));
		cr_assert(room >= size && (room - size < 16 || room - size <= room / 5), "%zu gets %zu", size, room);
		cr_assert(size_class_of(room) == size_class_of(size));
	}
}

Test(heap, blocks_of_any_size_are_aligned_and_zero_even_when_they_are_reused)
{
	static const size_t sizes[] = {0, 1, 16, 17, 4096, 65537, 1 << 20, 256 << 20};
	for(size_t i = 0; i < COUNT_OF(sizes); i++) {
		char *block = heap_allocate(&heap, &arena, sizes[i]);
		cr_assert(block && (uintptr_t)block % 16 == 0 && heap_usable_size(&heap, block) >= sizes[i]);
		for(size_t offset = 0; offset < sizes[i]; offset += offset / 2 + 1)
			block[offset] = block[sizes[i] - 1 - offset] = 1;
		cr_assert(heap_free(&heap, block));
		cr_assert(heap_allocate(&heap, &arena, sizes[i]) == block);
		cr_assert(is_zero(block, sizes[i]));
	}
}

Test(heap, a_block_has_the_alignment_that_was_asked_for)
{
	for(size_t alignment = 1; alignment <= 1 << 22; alignment *= 2) {
		for(size_t size = 1; size < 3000; size = 3 * size + 1) {
			char *block = heap_allocate_aligned(&heap, &arena, size, alignment);
			cr_assert((uintptr_t)block % alignment == 0 && heap_usable_size(&heap, block) >= size);
			cr_assert(size % 2 || heap_free(&heap, block));
		}
	}
}

Test(heap, only_the_start_of_a_block_in_use_can_be_freed)
{
	struct heap other = {0};
	char *block = heap_allocate(&heap, &arena, 300), *foreign = heap_allocate(&other, &arena, 300);
	cr_assert(!heap_free(&heap, block + 64) && !heap_free(&heap, block - 16) && !heap_free(&heap, foreign));
	cr_assert(heap_free(&heap, block));
	cr_assert(!heap_free(&heap, block));
}

Test(heap, an_impossible_size_is_refused)
{
	cr_assert_null(heap_allocate(&heap, &arena, SIZE_MAX));
	cr_assert_null(heap_allocate_aligned(&heap, &arena, SIZE_MAX - 100, 4096));
}

Test(heap, tiny_heaps_take_one_cache_line_each)
{
	struct heap next = {0};
	const char *first = heap_allocate(&heap, &arena, 24), *second = heap_allocate(&next, &arena, 48);
	cr_assert(second - first == 64 && heap.short_bytes == 64);
}

Test(heap, logging_and_restoring_a_large_block_cost_what_changed)
{
	struct log_chain chain = {0};
	struct log_store store = {0};
	struct lp_registers registers = {0};
	char *block = heap_allocate(&heap, &arena, 16 << 20);
	heap.tracked = true;
	cr_assert(log_take_full(&chain, &store, &heap, &registers, 0) >= 16 << 20);

	block[5000000] = 7;
	cards_mark(block + 5000000, 1);
	cr_assert(log_take_incremental(&chain, &store, &heap, &registers, 1) < 200);
	cr_assert(log_restore(&chain, &store, &heap, &registers, 0).bytes < 200);
	cr_assert(block[5000000] == 0);
}
