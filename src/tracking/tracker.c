#include "tracking/tracker.h"

#include "tracking/guard.h"
#include "tracking/ticks.h"
#include "tracking/userfaultfd.h"

_Thread_local struct tracking_costs tracking_costs;
_Thread_local struct tick_source tick_source;

static const char *start_rewriter(void)
{
	return NULL;
}

static void mark_page(char *address, const void *instruction)
{
	(void)instruction;
	cards_mark(page_of(address), PAGE_BYTES);
}

static const char *start_mprotect(void)
{
	return guard_start(&mprotect_guard, mark_page);
}

static void harvest_guarded(struct heap *heap)
{
	heap->unmarked_writes |= !guard_has_held(heap) || heap_shares_pages(heap);
	guard_protect(heap);
}

static const char *start_userfaultfd(void)
{
	return guard_start(userfaultfd_can_scan() ? &userfaultfd_scan_guard : &userfaultfd_guard, mark_page);
}

static void harvest_userfaultfd(struct heap *heap)
{
	if(userfaultfd_can_scan() && !heap_shares_pages(heap))
		guard_each_span(heap, userfaultfd_scan);
	else
		harvest_guarded(heap);
}

const struct tracker *const trackers[] = {
    &(const struct tracker){.name = "rewrite", .start = start_rewriter},
    &(const struct tracker){"mprotect", true, start_mprotect, guard_protect, harvest_guarded, guard_release},
    &(const struct tracker){"userfaultfd", true, start_userfaultfd, guard_protect, harvest_userfaultfd, guard_release},
    NULL,
};
