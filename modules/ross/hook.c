#include "ross/hook.h"

#include "ross/kps.h"

void (*g_tw_gvt_hook)(tw_pe *pe, bool is_past_end);

static struct {
	enum { NOT_TRIGGERED, AT_TIME, BY_MODEL } trigger;
	tw_stime time;
	uint64_t request; /* a later one replaces it */
	uint64_t events;
} hook;

static void schedule(void)
{
	if(hook.trigger != AT_TIME || hook.time >= g_tw_ts_end)
		return;
	uint64_t words[ross_turn.key.length + 3];
	struct key key = {words, 1};
	words[0] = key_flip(KEY_OF_HOOK);
	if(hook.time <= ross_turn.now)
		ross_key_follow(&key, ross_turn.key);
	words[key.length] = hook.request;
	rewarp_lp_send(0, fmax(hook.time, ross_turn.now), OCCASION_HOOK, words, (key.length + 1) * sizeof *words);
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

void ross_hook_follow_event(void)
{
	g_tw_pe->GVT_sig = ross_present_sig();
	g_tw_gvt_hook(g_tw_pe, false);
}

static void fire(bool is_past_end)
{
	g_tw_pe->GVT_sig = (tw_event_sig){.recv_ts = hook.time};
	hook.trigger = NOT_TRIGGERED;
	need_hook("tw_trigger_gvt_hook_at");
	g_tw_gvt_hook(g_tw_pe, is_past_end);
}

void ross_hook_arrive(void)
{
	hook.events++;
	if(hook.trigger == AT_TIME && ross_turn.key.words[ross_turn.key.length] == hook.request)
		fire(false);
}

void ross_hook_finish(void)
{
	if(hook.trigger == AT_TIME)
		fire(true);
}

uint64_t ross_hook_events(void)
{
	return hook.events;
}
