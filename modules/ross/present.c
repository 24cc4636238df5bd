/* The present time, in the forms in which ROSS shows it. */
#include "ross/kps.h"

tw_stime tw_now(const tw_lp *lp)
{
	return likely(kp_is_running(lp->kp)) ? ross_turn.now : ross_last_sig_of(lp->kp).recv_ts;
}

tw_event_sig tw_now_sig(const tw_lp *lp)
{
	return ross_last_sig_of(lp->kp);
}

/* To the engine, what these two write is scratch. */

size_t rewarp_ross_show_last_sig(void)
{
	if(turn_is(OCCASION_EVENT))
		*ross_turn.home->lp->kp->rewarp_last_sig = ross_present_sig();
	return 0;
}

size_t rewarp_ross_show_event(void)
{
	if(turn_is(OCCASION_EVENT))
		**g_tw_pe->rewarp_event = (tw_event){.rewarp_message = ross_turn.key.words + ross_turn.key.length,
		                                     .dest_lp = ross_turn.home->lp,
		                                     .dest_lpid = ross_turn.home->lp->gid,
		                                     .recv_ts = ross_turn.now,
		                                     .sig = ross_present_sig()};
	return 0;
}
