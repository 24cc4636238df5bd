/* Random events on a heap, undone at random. A copy of each block, made before the event, is the judge. */
#include "alloc/undo_log.h"
#include "support/chance.h"

#include <criterion/criterion.h>

enum { BLOCKS = 24, DEPTH = 8 };

struct blocks {
	char *starts[BLOCKS];
	size_t sizes[BLOCKS];
};

/* What was there before an event, and the note that it made. */
struct moment {
	const char *undo;
	struct blocks blocks;
	char *copies[BLOCKS];
	uint64_t note;
};

static struct heap heap;
static struct arena arena;
static struct pool pool;
static struct blocks blocks;
static bool has_overflowed;

static void overflow(void)
{
	has_overflowed = true;
}

static void start(void)
{
	cr_assert(region_start(false));
	undo_log_start(&pool, overflow);
}

TestSuite(undo_log, .init = start);

static void change_block(uint64_t *chance, bool saves)
{
	const size_t i = chance_below(chance, BLOCKS);
	if(!blocks.starts[i] || !chance_below(chance, 4)) {
		cr_assert(!blocks.starts[i] || heap_free(&heap, blocks.starts[i]));
		blocks.sizes[i] = 1 + chance_below(chance, (size_t)1 << chance_below(chance, 16));
		blocks.starts[i] = heap_allocate(&heap, &arena, blocks.sizes[i]);
		for(size_t other = 0; other < BLOCKS; other++)
			cr_assert(other == i || blocks.starts[other] != blocks.starts[i]);
	}
	const size_t offset = chance_below(chance, blocks.sizes[i]);
	const size_t size = 1 + chance_below(chance, blocks.sizes[i] - offset);
	if(saves)
		undo_log_save(blocks.starts[i] + offset, size);
	memset(blocks.starts[i] + offset, (int)chance_bits(chance), size);
}

static void run_event(uint64_t *chance, struct moment *before)
{
	*before = (struct moment){rewarp_undo.cursor, blocks, .note = chance_bits(chance) >> 1};
	for(size_t i = 0; i < BLOCKS; i++)
		if(blocks.starts[i])
			before->copies[i] = memcpy(malloc(blocks.sizes[i]), blocks.starts[i], blocks.sizes[i]);
	bool saves = chance_below(chance, 5);
	if(saves)
		undo_log_begin_event(&heap);
	else
		undo_log_save_image(&heap);
	for(size_t changes = chance_below(chance, 9); changes--;) {
		if(saves && !chance_below(chance, 20)) {
			undo_log_save_heap();
			saves = false;
		}
		change_block(chance, saves);
	}
	undo_log_note(before->note);
	undo_log_end_event();
}

static void add_note(uint64_t note, void *sum)
{
	*(uint64_t *)sum += note;
}

static void forget(struct moment *moment)
{
	for(size_t i = 0; i < BLOCKS; i++)
		free(moment->copies[i]);
}

static void undo_event(struct moment *before, const char *end)
{
	uint64_t notes = 0;
	size_t in_use = 0;
	undo_log_rewind(before->undo, end, &heap, add_note, &notes);
	cr_assert(notes == before->note);
	blocks = before->blocks;
	for(unsigned i = 0; i < heap_area_count(&heap); i++)
		in_use += ((const struct area_status *)heap.table->areas[i].start)->used;
	for(size_t i = 0; i < BLOCKS; i++) {
		in_use -= blocks.starts[i] != NULL;
		cr_assert(!blocks.starts[i] || (heap_usable_size(&heap, blocks.starts[i]) >= blocks.sizes[i] &&
		                                !memcmp(blocks.starts[i], before->copies[i], blocks.sizes[i])));
	}
	cr_assert(in_use == 0);
}

Test(undo_log, undoing_brings_back_every_block_and_frees_the_new_ones)
{
	uint64_t chance = 15;
	for(int round = 0; round < 2000; round++) {
		struct moment moments[DEPTH];
		for(size_t i = 0; i < DEPTH; i++)
			run_event(&chance, &moments[i]);
		for(size_t i = DEPTH, kept = chance_below(&chance, DEPTH); i-- > kept;)
			undo_event(&moments[i], i + 1 < DEPTH ? moments[i + 1].undo : rewarp_undo.cursor);
		for(size_t i = 0; i < DEPTH; i++)
			forget(&moments[i]);
		undo_log_trim(rewarp_undo.cursor);
		cr_assert(rewarp_undo.oldest == rewarp_undo.newest && !has_overflowed);
	}
}

Test(undo_log, the_bytes_of_another_heap_are_not_brought_back)
{
	struct heap other = {0};
	char *own = heap_allocate(&heap, &arena, 48), *foreign = heap_allocate(&other, &arena, 48);
	const char *begin = rewarp_undo.cursor;
	undo_log_save(own, foreign + 48 - own);
	own[47] = foreign[0] = 1;
	undo_log_rewind(begin, rewarp_undo.cursor, &heap, add_note, NULL);
	cr_assert(own[47] == 0 && foreign[0] == 1);
}

Test(undo_log, an_event_that_saves_its_heap_again_and_again_overflows)
{
	const char *block = heap_allocate(&heap, &arena, 4096);
	undo_log_begin_event(&heap);
	int saves = 0;
	for(; !has_overflowed && saves < 1000; saves++)
		undo_log_save(block, 4096);
	cr_assert(saves > 100 && saves < 1000);
}
