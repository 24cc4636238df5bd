/* Drives heaps and logs at random, beside a model that keeps a plain copy of every block at every log. */
#include "alloc/log_chain.h"
#include "support/chance.h"

#include <criterion/criterion.h>

enum { BLOCKS = 48, MOST_LOGS = 12, STEPS = 1500, PROBES = 3 };

struct copy {
	char *addresses[BLOCKS], *contents[BLOCKS];
	size_t sizes[BLOCKS];
	struct lp_registers registers;
	uint64_t position;
	char *next_addresses[PROBES]; /* what the allocations right after the log got */
};

struct subject {
	struct heap heap;
	struct log_chain chain;
	struct lp_registers registers;
	struct copy live, logged[MOST_LOGS];
	size_t log_count;
};

static uint64_t chance;
static struct arena arenas[2];
static struct log_store store;

static void release(struct copy *copy)
{
	for(size_t i = 0; i < BLOCKS; i++)
		free(copy->contents[i]);
}

static struct copy duplicate(const struct copy *original)
{
	struct copy copy = *original;
	for(size_t i = 0; i < BLOCKS; i++)
		if(original->contents[i])
			copy.contents[i] = memcpy(malloc(copy.sizes[i] + 1), original->contents[i], copy.sizes[i]);
	return copy;
}

static void expect_live_state(const struct subject *subject)
{
	const struct copy *live = &subject->live;
	for(size_t i = 0; i < BLOCKS; i++)
		if(live->addresses[i] && (heap_usable_size(&subject->heap, live->addresses[i]) < live->sizes[i] ||
		                          memcmp(live->addresses[i], live->contents[i], live->sizes[i]) != 0))
			cr_assert_fail("block %zu of %zu bytes differs from its copy", i, live->sizes[i]);
}

static void allocate_or_free(struct subject *subject, size_t i)
{
	struct copy *live = &subject->live;
	if(live->addresses[i]) {
		if(!heap_free(&subject->heap, live->addresses[i]))
			cr_assert_fail("a block in use cannot be freed");
		free(live->contents[i]);
		live->addresses[i] = live->contents[i] = NULL;
		return;
	}
	const unsigned magnitude = chance_below(&chance, 300) ? 3 + chance_below(&chance, 12) : 21;
	live->sizes[i] = i % 3 ? chance_below(&chance, 1U << magnitude) : 40;
	live->addresses[i] = heap_allocate(&subject->heap, &arenas[!chance_below(&chance, 50)], live->sizes[i]);
	live->contents[i] = calloc(live->sizes[i] + 1, 1);
}

static void write_some(struct subject *subject, size_t i)
{
	struct copy *live = &subject->live;
	if(!live->addresses[i] || !live->sizes[i])
		return;
	const size_t offset = chance_below(&chance, live->sizes[i]);
	size_t size = 1 + chance_below(&chance, chance_below(&chance, 8) ? 64 : 9000);
	size = size < live->sizes[i] - offset ? size : live->sizes[i] - offset;
	for(size_t k = offset; k < offset + size; k++)
		live->addresses[i][k] = live->contents[i][k] = (char)chance_bits(&chance);
	if(subject->heap.tracked)
		cards_mark(live->addresses[i] + offset, size);
	live->registers.send_count = ++subject->registers.send_count;
}

static void probe(struct subject *subject, char **addresses)
{
	for(size_t i = 0; i < PROBES; i++)
		addresses[i] = heap_allocate(&subject->heap, arenas, 40);
	for(size_t i = 0; i < PROBES; i++)
		heap_free(&subject->heap, addresses[i]);
}

static void choose_mode(struct subject *subject)
{
	if(!chance_below(&chance, 6))
		subject->heap.tracked = chance_below(&chance, 4);
	subject->heap.unmarked_writes = !subject->heap.tracked;
}

static void take_log(struct subject *subject)
{
	const bool incremental = subject->log_count && !subject->heap.unmarked_writes && chance_below(&chance, 8);
	(incremental ? log_take_incremental : log_take_full)(&subject->chain, &store, &subject->heap,
	                                                     &subject->registers, subject->live.position += 2);
	choose_mode(subject);
	probe(subject, subject->live.next_addresses);
	subject->logged[subject->log_count++] = duplicate(&subject->live);
}

static void restore(struct subject *subject)
{
	const size_t target = chance_below(&chance, subject->log_count);
	while(subject->log_count > target + 1)
		release(&subject->logged[--subject->log_count]);
	release(&subject->live);
	subject->live = duplicate(&subject->logged[target]);

	const uint64_t position = subject->live.position + chance_below(&chance, 2);
	const struct restored restored =
	    log_restore(&subject->chain, &store, &subject->heap, &subject->registers, position);
	choose_mode(subject);
	expect_live_state(subject);
	char *addresses[PROBES];
	probe(subject, addresses);
	if(restored.position != subject->live.position ||
	   subject->registers.send_count != subject->live.registers.send_count)
		cr_assert_fail("the wrong log was restored");
	if(memcmp(addresses, subject->live.next_addresses, sizeof addresses) != 0)
		cr_assert_fail("a replay gets other addresses");
}

static void prune(struct subject *subject)
{
	log_prune_oldest(&subject->chain, &store, &subject->heap);
	release(subject->logged);
	memmove(subject->logged, subject->logged + 1, --subject->log_count * sizeof *subject->logged);
}

static void step(struct subject *subject, size_t blocks)
{
	const uint64_t action = chance_below(&chance, 100);
	if(action < 25)
		allocate_or_free(subject, chance_below(&chance, blocks));
	else if(action < 70)
		write_some(subject, chance_below(&chance, blocks));
	else if(action < 87 && subject->log_count < MOST_LOGS)
		take_log(subject);
	else if(action < 93 && subject->log_count)
		restore(subject);
	else if(subject->log_count > 1)
		prune(subject);
}

static void dispose_of(struct subject *subject)
{
	expect_live_state(subject);
	release(&subject->live);
	while(subject->log_count)
		release(&subject->logged[--subject->log_count]);
	log_chain_clear(&subject->chain, &store);
	heap_abandon(&subject->heap);
}

/* Two heaps share pages, and one of them is often tiny. */
static void run_seeds(bool private_pages, uint64_t seeds)
{
	cr_assert(region_start(private_pages));
	for(uint64_t seed = 1; seed <= (getenv("REWARP_TEST_LONG") ? 20 * seeds : seeds); seed++) {
		static struct subject subjects[2];
		memset(subjects, 0, sizeof subjects);
		chance = seed;
		for(int i = 0; i < STEPS; i++) {
			step(&subjects[0], BLOCKS);
			step(&subjects[1], seed % 2 ? 1 : 8);
		}
		dispose_of(&subjects[0]);
		dispose_of(&subjects[1]);
	}
}

Test(log_chain, a_restored_heap_equals_a_plain_copy)
{
	run_seeds(false, 40);
}

Test(log_chain, a_restored_heap_with_private_pages_equals_a_plain_copy)
{
	run_seeds(true, 10);
}
