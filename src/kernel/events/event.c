#include "kernel/events/event.h"

bool events_sort_by_content;

/* The higher type comes first, then the shorter payload, then the greater one. */
static int compare_content(const struct event *a, const struct event *b)
{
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
	const int content = events_sort_by_content ? compare_content(a, b) : 0;
	if(content)
		return content < 0;
	return a->sender != b->sender ? a->sender < b->sender : a->sequence < b->sequence;
}
