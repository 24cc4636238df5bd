#include "kernel/model/check/marks.h"

#include "alloc/dirty.h"
#include "alloc/memory.h"
#include "kernel/model/check/trial.h"

#include <stdlib.h>
#include <string.h>

/* In accesses of the checked version. */
enum { FIXED_COST = 6, HEAP_BYTES_PER_ACCESS = 256 << 10, GRANULES_PER_ACCESS = 4 };

static struct {
	struct dirty_list real, rehearsed;
	struct card {
		struct granule granules[CARD_SIZE / GRANULE];
	} * kept; /* the cards of `real` */
	size_t capacity;
} marks;

bool marks_pay(const struct heap *heap)
{
	return trial.real_accesses > FIXED_COST + heap_area_count(heap) +
	                                 heap_image_bytes(heap) / HEAP_BYTES_PER_ACCESS +
	                                 trial.saved_count / GRANULES_PER_ACCESS;
}

void marks_keep(const struct heap *heap)
{
	dirty_collect(&marks.real, heap);
	if(marks.capacity < marks.real.count) {
		marks.capacity = marks.real.capacity;
		marks.kept = memory_resize(marks.kept, marks.capacity, sizeof *marks.kept);
	}
	for(size_t i = 0; i < marks.real.count; i++)
		marks.kept[i] = *(const struct card *)dirty_card_address(marks.real.cards[i]);
}

/* Puts back what it finds. */
static bool has_stray_write(struct card *card, const struct card *kept)
{
	const uint32_t *cells = cell_of(card);
	if(cells[0] & cells[1] & cells[2] & cells[3] & CELL_OPEN)
		return false;
	bool has = false;
	for(size_t i = 0; i < COUNT_OF(card->granules); i++)
		if(!(cells[i] & CELL_OPEN) && memcmp(&card->granules[i], &kept->granules[i], GRANULE) != 0) {
			card->granules[i] = kept->granules[i];
			has = true;
		}
	return has;
}

/* Both lists rise. */
bool marks_show_stray_write(const struct heap *heap)
{
	dirty_collect(&marks.rehearsed, heap);
	bool shows = false;
	for(size_t i = 0, k = 0; i < marks.rehearsed.count; i++) {
		const struct dirty_card card = marks.rehearsed.cards[i];
		while(k < marks.real.count && marks.real.cards[k].in_region < card.in_region)
			k++;
		shows |= k == marks.real.count || marks.real.cards[k].in_region != card.in_region ||
		         has_stray_write((struct card *)dirty_card_address(card), &marks.kept[k]);
	}
	return shows;
}

void marks_stop(void)
{
	free(marks.real.cards);
	free(marks.rehearsed.cards);
	free(marks.kept);
	memset(&marks, 0, sizeof marks);
}
