#include "alloc/log_chain.h"

#include <emmintrin.h>

enum { COLD_LOG_CARDS = 1024 };

static size_t incremental_size(size_t cards)
{
	return sizeof(struct log) + cards * (CARD_SIZE + sizeof(struct dirty_card));
}

static const struct dirty_card *places_of(const struct log *log)
{
	return (const struct dirty_card *)(log->data + (size_t)log->cards * CARD_SIZE);
}

static size_t offset_of(size_t card)
{
	return card * CARD_SIZE;
}

static void release(struct log_store *store, struct log *log)
{
	pool_give(&store->pool, log, log->is_full ? log_full_size(log->cards) : incremental_size(log->cards));
}

static void log_append(struct log_chain *chain, struct log *log)
{
	log->newer = NULL;
	log->older = chain->newest;
	*(chain->newest ? &chain->newest->newer : &chain->oldest) = log;
	chain->newest = log;
}

static const struct log *full_log_under(const struct log *log)
{
	while(!log->is_full)
		log = log->older;
	return log;
}

size_t log_take_full(struct log_chain *chain, struct log_store *store, struct heap *heap,
                     const struct lp_registers *registers, uint64_t position)
{
	if(heap->tracked)
		dirty_collect(&store->dirty, heap);
	const size_t cards = heap_image_bytes(heap) / CARD_SIZE;
	struct log *log = pool_take(&store->pool, log_full_size(cards));
	*log = (struct log){.position = position, .cards = cards, .is_full = true, .registers = *registers};
	size_t saved = sizeof *registers;
	for(unsigned i = 0; i < heap_area_count(heap); i++) {
		const struct area *area = &heap->table->areas[i];
		const size_t bytes = area_live_bytes(area, area->start);
		memcpy(log->data + offset_of(area->image_card), area->start, bytes);
		saved += bytes;
	}
	log_append(chain, log);
	heap->unmarked_writes = false;
	return saved;
}

size_t log_take_incremental(struct log_chain *chain, struct log_store *store, struct heap *heap,
                            const struct lp_registers *registers, uint64_t position)
{
	assert(chain->newest && !heap->unmarked_writes);
	dirty_collect(&store->dirty, heap);
	if(store->logs_chunks)
		dirty_widen_to_chunks(&store->dirty, heap);
	const struct dirty_card *dirty = store->dirty.cards;
	const size_t cards = store->dirty.count;

	struct log *log = pool_take(&store->pool, incremental_size(cards));
	*log = (struct log){.position = position, .cards = cards, .registers = *registers};
	struct dirty_card *places = (struct dirty_card *)places_of(log);
	for(size_t i = 0; i < cards; i++) {
		memcpy(log->data + offset_of(i), dirty_card_address(dirty[i]), CARD_SIZE);
		places[i] = dirty[i];
	}
	log_append(chain, log);
	return sizeof *registers + incremental_size(cards) - sizeof *log;
}

/* An area that is newer than a full log was empty then. */
static size_t copy_area(char *destination, const struct area *area, const struct log *full)
{
	if(area->image_card >= full->cards) {
		memset(destination, 0, area->chunks_offset);
		return area->chunks_offset;
	}
	const char *saved = full->data + offset_of(area->image_card);
	const size_t bytes = area_live_bytes(area, saved);
	memcpy(destination, saved, bytes);
	return bytes;
}

/* Writes the whole state of `target` into `image`, or into the heap itself if that is NULL. */
static size_t copy_state(const struct log *target, const struct heap *heap, char *image)
{
	const struct log *log = full_log_under(target);
	size_t bytes = 0;
	for(unsigned i = 0; i < heap_area_count(heap); i++) {
		const struct area *area = &heap->table->areas[i];
		bytes += copy_area(image ? image + offset_of(area->image_card) : area->start, area, log);
	}
	while(log != target) {
		log = log->newer;
		const struct dirty_card *places = places_of(log);
		for(size_t i = 0; i < log->cards; i++) {
			char *card = image ? image + offset_of(places[i].in_image) : dirty_card_address(places[i]);
			memcpy(card, log->data + offset_of(i), CARD_SIZE);
		}
		bytes += offset_of(log->cards);
	}
	return bytes;
}

void log_rebuild(const struct log_chain *chain, const struct heap *heap, char *image)
{
	copy_state(chain->newest, heap, image);
}

/* Gives each marked card its newest contents at or before `target`, and clears its mark. */
static size_t copy_marked_cards(const struct log *target, struct log_store *store, const struct heap *heap)
{
	const struct log *log = target;
	size_t cards = 0;
	for(; !log->is_full; log = log->older) {
		for(size_t i = 0; i < log->cards; i++) {
			char *card = dirty_card_address(places_of(log)[i]);
			if(*card_of(card)) {
				*card_of(card) = 0;
				memcpy(card, log->data + offset_of(i), CARD_SIZE);
				cards++;
			}
		}
	}
	dirty_collect(&store->dirty, heap);
	for(size_t i = 0; i < store->dirty.count; i++) {
		const struct dirty_card place = store->dirty.cards[i];
		if(place.in_image < log->cards)
			memcpy(dirty_card_address(place), log->data + offset_of(place.in_image), CARD_SIZE);
		else
			memset(dirty_card_address(place), 0, CARD_SIZE);
	}
	return offset_of(cards + store->dirty.count);
}

/* What the dropped log held becomes a change since the log before it. */
static void drop_newest(struct log_chain *chain, struct log_store *store, struct heap *heap)
{
	struct log *log = chain->newest;
	heap->unmarked_writes |= log->is_full;
	for(size_t i = 0; !heap->unmarked_writes && i < log->cards; i++)
		cards_mark(dirty_card_address(places_of(log)[i]), 1);
	chain->newest = log->older;
	chain->newest->newer = NULL;
	release(store, log);
}

struct restored log_restore(struct log_chain *chain, struct log_store *store, struct heap *heap,
                            struct lp_registers *registers, uint64_t position)
{
	assert(chain->oldest && chain->oldest->position <= position);
	while(chain->newest->position > position)
		drop_newest(chain, store, heap);

	const struct log *target = chain->newest;
	if(heap->unmarked_writes && heap->tracked)
		dirty_collect(&store->dirty, heap);
	const size_t bytes =
	    heap->unmarked_writes ? copy_state(target, heap, NULL) : copy_marked_cards(target, store, heap);
	*registers = target->registers;
	heap->unmarked_writes = false;
	heap_forget_hints(heap);
	return (struct restored){target->position, sizeof *registers + bytes};
}

/* Makes room in a full log for the areas that were added after it. */
static struct log *extend(struct log_store *store, struct log *full, size_t cards)
{
	struct log *larger = pool_take(&store->pool, log_full_size(cards));
	memcpy(larger, full, log_full_size(full->cards));
	memset(larger->data + offset_of(full->cards), 0, offset_of(cards - full->cards));
	larger->cards = cards;
	release(store, full);
	return larger;
}

/* A large full log is written often and read rarely, and would push the live state out of the cache. */
static void copy_past_cache(char *to, const char *card)
{
	for(size_t i = 0; i < CARD_SIZE / sizeof(__m128i); i++)
		_mm_stream_si128((__m128i *)to + i, _mm_load_si128((const __m128i *)card + i));
}

static struct log *merge(struct log_store *store, struct log *full, struct log *changes, const struct heap *heap)
{
	const struct dirty_card *places = places_of(changes);
	if(changes->cards && places[changes->cards - 1].in_image >= full->cards)
		full = extend(store, full, heap->table->image_cards);
	for(size_t i = 0; i < changes->cards; i++) {
		char *card = full->data + offset_of(places[i].in_image);
		if(full->cards < COLD_LOG_CARDS)
			memcpy(card, changes->data + offset_of(i), CARD_SIZE);
		else
			copy_past_cache(card, changes->data + offset_of(i));
	}
	full->position = changes->position;
	full->registers = changes->registers;
	full->newer = changes->newer;
	release(store, changes);
	return full;
}

void log_prune_oldest(struct log_chain *chain, struct log_store *store, const struct heap *heap)
{
	if(chain->oldest->newer->is_full) {
		log_drop_oldest(chain, store);
		return;
	}
	struct log *full = merge(store, chain->oldest, chain->oldest->newer, heap);
	chain->oldest = full;
	*(full->newer ? &full->newer->older : &chain->newest) = full;
}

void log_chain_clear(struct log_chain *chain, struct log_store *store)
{
	for(struct log *log = chain->oldest, *newer; log; log = newer) {
		newer = log->newer;
		release(store, log);
	}
	*chain = (struct log_chain){0};
}

void log_store_destroy(struct log_store *store)
{
	pool_destroy(&store->pool);
	free(store->dirty.cards);
}
