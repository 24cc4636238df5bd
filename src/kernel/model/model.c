#include "kernel/model/model.h"

#include "tracking/rewritten.h"

static const struct model *untracked_model;

/* These stand in for functions that have no tracked version, such as those of a shared library. */
static void handle_unseen(uint64_t lp, double now, unsigned type, void *payload, uint64_t size, void *state)
{
	rewarp_unseen_write = true;
	untracked_model->handler(lp, now, type, payload, size, state);
}

static unsigned char ask_unseen(uint64_t lp, void *state)
{
	rewarp_unseen_write = true;
	return untracked_model->predicate(lp, state);
}

struct model_code model_code_of(const struct model *model, bool needs_clone)
{
	if(!needs_clone)
		return (struct model_code){{model->handler, model->handler}, {model->predicate, model->predicate}};
	untracked_model = model;
	const any_function handler = rewritten_tracked_version((any_function)model->handler);
	const any_function predicate = rewritten_tracked_version((any_function)model->predicate);
	return (struct model_code){{model->handler, handler ? (event_handler)handler : handle_unseen},
	                           {model->predicate, predicate ? (end_predicate)predicate : ask_unseen}};
}
