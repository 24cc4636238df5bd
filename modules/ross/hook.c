#include "ross/hook.h"

#include "ross/kps.h"

void (*g_tw_gvt_hook)(tw_pe *pe, bool is_past_end);

static struct {
	enum { NOT_TRIGGERED, AT_TIME, BY_MODEL } trigger;
	tw_stime time;
	uint64_t request; /* a later one replaces it */
	uint64_t events, sent_events;
	uint64_t next_call; /* once the model has run so many events */
} hook;

bool ross_hook_is_overdue;

static void schedule(void)
{
	if(hook.trigger != AT_TIME)
		return;
	uint64_t words[ross_turn.key.length + 3];
	struct key key = {words, 1};
	words[0] = key_flip(KEY_OF_HOOK);
	if(hook.time <= ross_turn.now)
		ross_key_follow(&key, ross_turn.key);
	words[key.length] = hook.request;
	hook.sent_events++;
	rewarp_lp_send(0, fmax(fmin(hook.time, DBL_MAX / 2), ross_turn.now), OCCASION_HOOK, words,
	               (key.length + 1) * sizeof *words);
}

static void need_hook(const char *function)
{
	if(!g_tw_gvt_hook)
		ross_fail("called %s, but has not set g_tw_gvt_hook", function);
}

void tw_trigger_gvt_hook_at(tw_stime time)
{
	hook.trigger = AT_TIME;
	hook.time = time;
	hook.request++;
	ross_hook_is_overdue = false;
	if(ross_turn.home)
		schedule();
}

void tw_trigger_gvt_hook_when_model_calls(void)
{
	hook.trigger = BY_MODEL;
}

/* A sequential run computes no GVT. */
void tw_trigger_gvt_hook_every(int rounds)
{
	(void)rounds;
	hook.trigger = NOT_TRIGGERED;
}

void tw_trigger_gvt_hook_now(tw_lp *lp)
{
	(void)lp;
	need_hook("tw_trigger_gvt_hook_now");
	if(hook.trigger != BY_MODEL || !ross_turn.home)
		ross_fail(
		    "called tw_trigger_gvt_hook_now, which needs a handler and tw_trigger_gvt_hook_when_model_calls");
	ross_turn.calls_hook = true;
}

void ross_hook_start(void)
{
	schedule();
}

/* Of the model's events alone. */
static struct census take_census(void)
{
	const struct census census = rewarp_run_census();
	return (struct census){census.run - hook.events, census.sent - hook.sent_events};
}

static void call_for_time(struct census census)
{
	need_hook("tw_trigger_gvt_hook_at");
	hook.trigger = NOT_TRIGGERED;
	hook.next_call = census.run + 1;
	ross_hook_is_overdue = false;
	g_tw_pe->GVT_sig = (tw_event_sig){.recv_ts = hook.time};
	g_tw_gvt_hook(g_tw_pe, census.run == census.sent);
}

void ross_hook_arrive(void)
{
	hook.events++;
	if(hook.trigger != AT_TIME || ross_turn.key.words[ross_turn.key.length] != hook.request)
		return;
	const struct census census = take_census();
	if(census.run < hook.next_call)
		ross_hook_is_overdue = true;
	else
		call_for_time(census);
}

void ross_hook_follow_event(bool was_asked_for)
{
	const struct census census = take_census();
	if(was_asked_for) {
		g_tw_pe->GVT_sig = ross_present_sig();
		g_tw_gvt_hook(g_tw_pe, census.run == census.sent);
	} else if(hook.trigger == AT_TIME) {
		call_for_time(census);
	}
}

uint64_t ross_hook_events(void)
{
	return hook.events;
}
