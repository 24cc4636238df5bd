/* Guards call it between any two instructions, so it keeps to general registers. */
#include "kernel/sharing/holding.h"

#include "kernel/model/handler.h"
#include "kernel/sharing/lock.h"
#include "kernel/sharing/masks.h"

_Thread_local struct packet_stock *bound_stock;
struct travelling_area *travelling_areas;

static bool has_passed(const struct moment *gvt, const struct moment *use)
{
	return time_bits(&use->time) < time_bits(&gvt->time) ||
	       (time_bits(&use->time) == time_bits(&gvt->time) && use->generation < gvt->generation);
}

static void copy_words(void *to, const void *from, size_t size)
{
	for(size_t i = 0; i < size / sizeof(loose_word); i++)
		((volatile loose_word *)to)[i] = ((const loose_word *)from)[i];
}

static bool take(struct packet_stock *stock, struct packet *packet)
{
	struct hold *hold = &packet->hold;
	spin_lock(&packet->lock);
	const bool may_take = !packet->is_free && (hold->lp == running.lp->id || hold->lp == NOBODY ||
	                                           has_passed(stock->gvt, &hold->last_use));
	if(may_take) {
		copy_words(update_bytes(draft_add(stock->draft, UPDATE_HOLD, packet->block, sizeof *hold)), hold,
		           sizeof *hold);
		copy_words(&hold->last_use.time, &running.event->time, sizeof(double));
		hold->last_use.generation = running.event->generation;
		hold->lp = running.lp->id;
		packet->is_saved = false;
		atomic_store_explicit(&packet->event, stock->event, memory_order_relaxed);
		stock->draft->forbids_replay = true;
	} else if(!packet->is_free) {
		copy_words(&stock->awaited, &hold->last_use, sizeof stock->awaited);
	}
	spin_unlock(&packet->lock);
	return may_take;
}

bool packets_filter(const void *address, size_t size, enum access access)
{
	struct packet_stock *stock = bound_stock;
	const struct travelling_area *place = stock ? travelling_area_at(address) : NULL;
	struct packet *packet = place ? packet_in(place, address) : NULL;
	if(!packet || running.mode != MODE_SPECULATIVE)
		return false;
	const size_t room = place->area.chunk_size;
	if(size > (size_t)(packet->block + room - (const char *)address) ||
	   !draft_has_room(stock->draft, 3, sizeof(struct hold) + room))
		return false;
	if(atomic_load_explicit(&packet->event, memory_order_relaxed) != stock->event ? !take(stock, packet)
	                                                                              : packet->is_free)
		return false;
	if(access == ACCESS_WRITE && !packet->is_saved) {
		copy_words(update_bytes(draft_add(stock->draft, UPDATE_CONTENT, packet->block, room)), packet->block,
		           room);
		packet->is_saved = true;
	}
	return true;
}
