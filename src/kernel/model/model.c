#include "kernel/model/model.h"

#include "tracking/access.h"

static const struct model *plain_model;

/* These stand in for functions that have only a plain version, such as those of a shared library. */
static void handle_unseen(uint64_t lp, double now, unsigned type, void *payload, uint64_t size, void *state)
{
	access_note(plain_model->handler, 0, ACCESS_UNKNOWN);
	rewarp_unseen_write = true;
	plain_model->handler(lp, now, type, payload, size, state);
}

static unsigned char ask_unseen(uint64_t lp, void *state)
{
	access_note(plain_model->predicate, 0, ACCESS_UNKNOWN);
	rewarp_unseen_write = true;
	return plain_model->predicate(lp, state);
}

struct model_code model_code_of(const struct model *model, bool needs_marks)
{
	struct model_code code = {{model->handler, model->handler}, {model->predicate, model->predicate}};
	plain_model = model;
	for(enum code_version version = needs_marks ? CODE_TRACKED : CODE_BARE; version < CODE_VERSIONS; version++) {
		const any_function handler = rewritten_version((any_function)model->handler, version);
		const any_function predicate = rewritten_version((any_function)model->predicate, version);
		code.handlers[version] = handler ? (event_handler)handler : handle_unseen;
		code.predicates[version] = predicate ? (end_predicate)predicate : ask_unseen;
	}
	return code;
}
