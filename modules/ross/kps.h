/* What ROSS keeps for each KP: its last event. Here no event writes its KP, which would make LPs share memory. Each LP
 * keeps its own last event, and the rare question about another KP makes the asking event run alone. */
#pragma once

#include "ross/turn.h"

static inline bool kp_is_running(const tw_kp *kp)
{
	return turn_is(OCCASION_EVENT) && kp == ross_turn.home->lp->kp;
}

/* Of the running turn. */
tw_event_sig ross_present_sig(void);

/* Zeros, if it has run none. */
tw_event_sig ross_last_sig_of(const tw_kp *kp);
