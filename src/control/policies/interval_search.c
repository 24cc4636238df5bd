#include "control/policies/interval_search.h"

void interval_search_start(void *state, const struct policy_settings *settings, uint32_t lp, size_t state_bytes,
                           struct log_plan *plan)
{
	(void)state, (void)lp, (void)state_bytes;
	*plan = (struct log_plan){
	    .interval = interval_or_fixed(settings, 1),
	    .review_after = (uint32_t)settings->constants[PERIOD],
	};
}
