#include "kernel/model/trespass.h"

#include "kernel/model/handler.h"
#include "tracking/hidden.h"
#include "tracking/shared.h"

#include <stdatomic.h>
#include <time.h>

static atomic_bool other_thread_wrote;

static struct lp *lp_of(struct heap *heap)
{
	return (struct lp *)((char *)heap - offsetof(struct lp, heap));
}

/* What one LP reads of another, the others are likely to read too, such as a table from INIT. Its owner's logs must go,
 * or a rollback could show them older contents. */
static void publish(struct heap *heap, const void *address)
{
	running.caller->forget_logs(running.caller, lp_of(heap));
	owners_enter(heap, heap_area_at(heap, address), true);
}

static void prepare_to_write(struct heap *heap, const void *address)
{
	struct sharing *sharing = running.caller->sharing;
	running.caller->forget_logs(running.caller, lp_of(heap));
	if(!running.is_sweep && sharing->changed_block_count < MOST_CHANGED_BLOCKS)
		sharing->changed_blocks[sharing->changed_block_count++] = address;
	if(owners_entry_at(address) & OWNERS_PUBLISHED) {
		owners_enter(heap, heap_area_at(heap, address), false);
		sharing->was_written = true;
	}
}

void trespass_on_access(const void *address, size_t size, enum access access, const void *instruction)
{
	static const enum reach reaches[] = {
	    [ACCESS_READ] = REACH_READ, [ACCESS_WRITE] = REACH_WRITE, [ACCESS_UNKNOWN] = REACH_LIBRARY};
	if(!running.lp || running.mode == MODE_REPLAY ||
	   (access != ACCESS_UNKNOWN && running.caller->mirrors && rewarp_access.filter(address, size, access)))
		return;
	handler_reach((struct reason){reaches[access], address, NULL, instruction});

	struct heap *heap = access == ACCESS_UNKNOWN ? NULL : owners_heap_at(address);
	if(access == ACCESS_UNKNOWN)
		handler_forget_all_logs();
	else if(heap && access == ACCESS_WRITE)
		prepare_to_write(heap, address);
	else if(heap && !running.is_sweep)
		publish(heap, address);
}

/* The next barrier reveals hidden memory for good. */
static void open_for_other_thread(void)
{
	other_thread_wrote = true;
	while(hidden.is_concealed)
		nanosleep(&(struct timespec){.tv_nsec = 100000}, NULL);
	shared_open_at_once();
}

bool trespass_on_fault(const void *address, bool is_write, const void *instruction)
{
	const bool is_hidden = hidden_conceals(address);
	if(!shared_name_at(address) || !(is_write || is_hidden || (!running.caller && hidden_find_zone(address))))
		return false;
	if(!running.caller) {
		open_for_other_thread();
		return true;
	}
	if(is_hidden && running.lp)
		handler_reach((struct reason){REACH_HIDDEN, address, NULL, instruction});
	if(hidden.is_concealed && !running.lp) {
		other_thread_wrote = true;
		hidden_give_up_page(address);
		return true;
	}
	if(running.lp)
		handler_reach((struct reason){REACH_WRITE, address, NULL, instruction});
	shared_open_at(address);
	return true;
}

bool trespass_by_other_thread(void)
{
	return other_thread_wrote;
}

struct heap *trespass_into_heap_of(const void *block)
{
	struct sharing *sharing = running.caller->sharing;
	handler_reach((struct reason){.reach = REACH_WRITE, .address = block});
	sharing->has_leaked = true;
	if(!rewarp_owners.cards)
		owners_start(&sharing->lps->heap, sizeof *sharing->lps, sharing->lp_count);
	struct heap *heap = owners_heap_at(block);
	if(heap)
		prepare_to_write(heap, block);
	return heap;
}
