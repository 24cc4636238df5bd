#include "rewinder.h"

#include "tracking/access.h"
#include "witness.h"

/* A harness's heap has no status bitmaps, so it passes for areas that are all status and no chunks. */
enum { AREA_BYTES = 32 << 10, AREAS = HEAP_BYTES / AREA_BYTES };

static struct heap described;
static struct pool pool;
static const char *begin;

static void go_on(void)
{
}

static void describe_heap(void)
{
	described.table = calloc(1, sizeof *described.table + AREAS * sizeof(struct area));
	*described.table = (struct area_table){.count = AREAS, .image_cards = HEAP_BYTES / CARD_SIZE};
	for(size_t i = 0; i < AREAS; i++)
		described.table->areas[i] = (struct area){.start = (char *)heap + i * AREA_BYTES,
		                                          .cards = AREA_BYTES / CARD_SIZE,
		                                          .image_card = i * AREA_BYTES / CARD_SIZE,
		                                          .chunks_offset = AREA_BYTES};
	heap_region.start = (char *)heap;
	heap_region.size = HEAP_BYTES;
	undo_log_start(&pool, go_on);
}

/* Every other run starts with a full segment, so that even a short program takes the detour. */
void rewinder_begin(void)
{
	static bool starts_full;
	if(!described.table)
		describe_heap();
	starts_full = !starts_full;
	while(starts_full && undo_log_has_room())
		undo_log_put_note(0);
	begin = rewarp_undo.cursor;
	undo_log_trim(begin);
	undo_log_begin_event(&described);
	rewarp_access = (struct access_watch){.version = CODE_UNDOABLE, .filter = access_save_quickly};
}

static void refuse_note(uint64_t note, void *context)
{
	(void)note, (void)context;
	abort();
}

bool rewinder_rewind(void)
{
	rewarp_access.version = CODE_PLAIN;
	undo_log_end_event();
	undo_log_rewind(begin, rewarp_undo.cursor, &described, refuse_note, NULL);
	return rewarp_undo.whole_at > rewarp_undo.event_start;
}
