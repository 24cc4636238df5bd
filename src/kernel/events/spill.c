#include "kernel/events/spill.h"

static void heap_push(struct ref_list *list, struct event_ref ref)
{
	size_t hole = list->count;
	ref_list_append(list, ref);
	struct event_ref *heap = list->refs;
	for(; hole && ref_before(ref, heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
		heap[hole] = heap[(hole - 1) / 2];
	heap[hole] = ref;
}

static struct event_ref heap_pop(struct ref_list *list)
{
	struct event_ref *heap = list->refs;
	const size_t count = --list->count;
	const struct event_ref earliest = heap[0], last = heap[count];
	size_t hole = 0;
	for(size_t child; (child = 2 * hole + 1) < count; hole = child) {
		child += child + 1 < count && ref_before(heap[child + 1], heap[child]);
		if(!ref_before(heap[child], last))
			break;
		heap[hole] = heap[child];
	}
	heap[hole] = last;
	return earliest;
}

void spill_push(struct spill *spill, struct event_ref ref)
{
	const struct ref_list *run = &spill->run;
	spill->count++;
	if(spill->taken < run->count && ref_before(ref, run->refs[run->count - 1]))
		heap_push(&spill->heap, ref);
	else
		ref_list_append(&spill->pile, ref);
}

static void begin_run(struct spill *spill)
{
	const struct ref_list old = spill->run;
	spill->run = spill->pile;
	spill->pile = (struct ref_list){old.refs, 0, old.capacity};
	spill->taken = 0;
	radix_sort(spill->run.refs, spill->run.count, &spill->space);
}

/* The heap holds only events before the run's last, so it is empty by the time that the run is. */
void spill_take(struct spill *spill, struct event_ref *refs, size_t count)
{
	spill->count -= count;
	while(count--) {
		if(unlikely(spill->taken == spill->run.count))
			begin_run(spill);
		const struct event_ref next = spill->run.refs[spill->taken];
		if(unlikely(spill->heap.count) && !ref_before(next, spill->heap.refs[0])) {
			refs[count] = heap_pop(&spill->heap);
		} else {
			refs[count] = next;
			spill->taken++;
		}
	}
}

void spill_each(const struct spill *spill, event_action act, void *context)
{
	if(spill->run.refs)
		refs_each(spill->run.refs + spill->taken, spill->run.count - spill->taken, act, context);
	refs_each(spill->pile.refs, spill->pile.count, act, context);
	refs_each(spill->heap.refs, spill->heap.count, act, context);
}

void spill_drain(struct spill *spill, event_action act, void *context)
{
	spill_each(spill, act, context);
	spill->count = spill->taken = spill->run.count = spill->pile.count = spill->heap.count = 0;
}

void spill_destroy(struct spill *spill)
{
	free(spill->run.refs);
	free(spill->pile.refs);
	free(spill->heap.refs);
	free(spill->space.keys);
	free(spill->space.refs);
}
