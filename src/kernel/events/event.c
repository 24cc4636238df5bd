#include "kernel/events/event.h"

enum tie_order tie_order;

static int compare_content(const struct event *a, const struct event *b)
{
	if(tie_order == TIES_BY_PAYLOAD) {
		const int order = memcmp(event_payload(b), event_payload(a), a->size < b->size ? a->size : b->size);
		return order ?: (a->size > b->size) - (a->size < b->size); /* INIT has none, and comes first */
	}
	if(a->type != b->type)
		return a->type > b->type ? -1 : 1;
	if(a->size != b->size)
		return a->size < b->size ? -1 : 1;
	return memcmp(event_payload(b), event_payload(a), a->size);
}

bool event_wins_tie(const struct event *a, const struct event *b)
{
	if(a->generation != b->generation)
		return a->generation < b->generation;
	const int content = ties_go_by_payload() ? compare_content(a, b) : 0;
	if(content)
		return content < 0;
	return a->sender != b->sender ? a->sender < b->sender : a->sequence < b->sequence;
}
