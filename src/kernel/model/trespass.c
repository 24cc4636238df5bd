#include "kernel/model/trespass.h"

#include "kernel/model/handler.h"
#include "tracking/shared.h"

#include <stdatomic.h>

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
	running.caller->forget_logs(running.caller, lp_of(heap));
	if(owners_entry_at(address) & OWNERS_PUBLISHED) {
		owners_enter(heap, heap_area_at(heap, address), false);
		running.caller->sharing->was_written = true;
	}
}

void trespass_on_access(const void *address, size_t size, enum access access, const void *instruction)
{
	static const enum reach reaches[] = {
	    [ACCESS_READ] = REACH_READ, [ACCESS_WRITE] = REACH_WRITE, [ACCESS_UNKNOWN] = REACH_LIBRARY};
	(void)size;
	if(!running.lp || running.mode == MODE_REPLAY)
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

bool trespass_on_fault(const void *address, const void *instruction)
{
	if(!shared_name_at(address))
		return false;
	if(!running.caller) {
		other_thread_wrote = true;
		shared_open_at_once();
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
