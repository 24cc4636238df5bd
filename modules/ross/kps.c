#include "ross/kps.h"

static tw_event_sig sig_of(tw_stime time, struct key key)
{
	tw_event_sig sig = {.recv_ts = time};
	ross_key_read(key, &sig);
	return sig;
}

tw_event_sig ross_present_sig(void)
{
	return sig_of(ross_turn.now, ross_turn.key);
}

static tw_event_sig latest_among_lps_of(const tw_kp *kp)
{
	tw_event_sig latest = {0};
	for(uint32_t id = 0; id < ross_world.lp_count; id++) {
		struct trace trace;
		if(ross_world.lps[id]->kp != kp)
			continue;
		rewarp_lp_peek(id, &trace, sizeof trace);
		const tw_event_sig sig =
		    sig_of(trace.time, (struct key){trace.key, *trace.key ? key_length(trace.key) : 0});
		if(tw_event_sig_compare_ptr(&sig, &latest) > 0)
			latest = sig;
	}
	return latest;
}

tw_event_sig ross_last_sig_of(const tw_kp *kp)
{
	if(kp_is_running(kp))
		return ross_present_sig();
	const bool is_in_run = turn_is(OCCASION_EVENT) || turn_is(OCCASION_HOOK);
	return is_in_run ? latest_among_lps_of(kp) : *kp->rewarp_last_sig;
}
