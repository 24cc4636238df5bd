/* What SetValueTopology() has changed, as one LP knows it. The list is in the LP's heap and so rolls back, and it
 * costs what was written, not the size of the map.
 *
 * The LP's library state is NULL, or else it points to this list or to something that begins with it.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Edits of one value are ordered by time, version and author, so all LPs settle on the same one in whatever order
 * they hear of them. */
struct edit {
	uint64_t index; /* of the value in the map */
	double value;
	double time;
	uint32_t version; /* one more than that of the edit which its author knew */
	uint32_t author;
};

struct edit_list {
	struct edit *edits; /* in order of index */
	uint32_t count, capacity;
};

/* Where an edit of that index is, or would go. */
static inline uint32_t edit_position(const struct edit_list *list, uint64_t index)
{
	uint32_t low = 0;
	for(uint32_t high = list->count; low < high;) {
		const uint32_t middle = low + (high - low) / 2;
		if(list->edits[middle].index < index)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static inline struct edit *find_edit(const struct edit_list *list, uint64_t index)
{
	if(!list)
		return NULL;
	const uint32_t position = edit_position(list, index);
	return position < list->count && list->edits[position].index == index ? &list->edits[position] : NULL;
}

/* Records an edit at the running LP, unless the LP knows of a later one. */
void rewarp_edit_apply(const struct edit *edit);
