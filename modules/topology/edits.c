#include "topology/edits.h"

#include "library/allocation.h"
#include "library/hidden_events.h"
#include "library/linking.h"
#include "topology/map.h"

REQUIRE_SYMBOL(rewarp_library_dispatch);

static bool precedes(const struct edit *a, const struct edit *b)
{
	if(a->time != b->time)
		return a->time < b->time;
	return a->version != b->version ? a->version < b->version : a->author < b->author;
}

static void insert(struct edit_list *list, const struct edit *edit)
{
	if(list->count == list->capacity) {
		list->capacity = list->capacity ? 2 * list->capacity : 2;
		list->edits = reallocate(list->edits, list->capacity * sizeof *edit);
	}
	const uint32_t position = edit_position(list, edit->index);
	memmove(&list->edits[position + 1], &list->edits[position], (list->count - position) * sizeof *edit);
	list->edits[position] = *edit;
	list->count++;
}

void rewarp_edit_apply(const struct edit *edit)
{
	struct edit_list *list = rewarp_lp_library_state();
	if(!list) {
		list = allocate_zeros(sizeof *list);
		rewarp_lp_set_library_state(list);
	}

	/* A weight has a single copy, so the order of arrival is order enough. */
	struct edit *known = find_edit(list, edit->index);
	if(!known)
		insert(list, edit);
	else if(rewarp_map.type == TOPOLOGY_PROBABILITIES || precedes(known, edit))
		*known = *edit;
}

static void announce(const struct edit *edit, uint32_t receiver)
{
	if(receiver == edit->author)
		rewarp_edit_apply(edit);
	else
		rewarp_lp_send(receiver, edit->time, EVENT_MAP_EDIT, edit, sizeof *edit);
}

MODEL_API void SetValueTopology(unsigned from, unsigned to, double value)
{
	const uint32_t slot = rewarp_map_checked_slot(__func__, from, to);
	if(!rewarp_map.writable)
		rewarp_lp_fail("called SetValueTopology, which needs write_enabled in topology_settings");
	if(!(value >= 0))
		rewarp_lp_fail("called SetValueTopology with %g, but a value must be 0 or more", value);

	const uint64_t index = map_value_index(&rewarp_map, from, slot);
	const struct edit *known = find_edit(rewarp_lp_library_state(), index);
	const struct edit edit = {
	    .index = index,
	    .value = rewarp_map.type == TOPOLOGY_OBSTACLES ? value > 0 : value,
	    .time = rewarp_lp_now(),
	    .version = known ? known->version + 1 : 0,
	    .author = rewarp_lp_id(),
	};
	if(rewarp_map.type == TOPOLOGY_PROBABILITIES) {
		announce(&edit, from);
		return;
	}
	for(uint32_t lp = 0, lps = rewarp_run_lp_count(); lp < lps; lp++)
		announce(&edit, lp);
}
