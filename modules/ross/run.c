/* tw_run: the kernel's calls, turned into those of the model's LP types, and the statistics. */
#include "ross/hook.h"

#include <rewarp.h>

static struct {
	uint64_t past_end, lost, cut_off;
} sums;

/* A tw_lp in shared memory would show every LP an address in this heap. It stays there only if the model could find it.
 */
static struct home *move_in(tw_lp *lp)
{
	const size_t streams = lp->rewarp_stream_count + lp->rewarp_core_stream_count;
	const size_t state_offset =
	    round_up(sizeof(struct home) + streams * sizeof(tw_rng_stream), _Alignof(max_align_t));
	const size_t state_size = lp->cur_state ? 0 : lp->type->state_sz;
	struct home *home = ross_allocate(1, state_offset + round_up(state_size, sizeof(uint64_t)));
	if(!ross_world.published_lps)
		lp = memcpy(&home->private_lp, lp, sizeof *lp);
	home->lp = lp;
	home->size = state_offset + state_size;
	ross_move_streams(lp, (tw_rng_stream *)(home + 1));
	if(state_size)
		lp->cur_state = (char *)home + state_offset;
	rewarp_lp_set_state(home);
	return home;
}

/* After a call through a pointer. A handler may leave a sum in a register of results, and the rewriter could not tell
 * that the next such call does not take it for an argument. */
static ALWAYS_INLINE void discard_results(void)
{
	__asm__ volatile("xor %%eax, %%eax; xor %%edx, %%edx; xorps %%xmm0, %%xmm0; xorps %%xmm1, %%xmm1" ::
	                     : "rax", "rdx", "xmm0", "xmm1", "cc");
}

static void call_stage(init_f function, tw_lp *lp)
{
	if(function)
		function(lp->cur_state, lp);
	discard_results();
}

static void call_pe(pe_init_f function)
{
	if(function)
		function(g_tw_pe);
	discard_results();
}

static __attribute__((noinline)) void take_rare_turn(void)
{
	tw_lp *lp = ross_turn.home->lp;
	if(ross_turn.occasion == OCCASION_HOOK) {
		ross_hook_arrive();
	} else if(ross_turn.occasion == OCCASION_INIT) {
		if(!lp->id)
			ross_hook_start();
		call_stage(lp->type->init, lp);
	} else if(ross_turn.occasion == OCCASION_PRE_RUN) {
		if(!lp->id)
			call_pe(g_tw_pe->type.post_lp_init);
		call_stage(lp->type->pre_run, lp);
	} else {
		sums.past_end += ross_turn.home->events_past_end;
		sums.cut_off += ross_turn.home->events_cut_off;
		sums.lost += ross_turn.home->events_lost;
		call_stage(lp->type->final, lp);
	}
}

static __attribute__((noinline)) void take_hook_turn(struct home *home, double now, struct key key)
{
	const bool was_asked_for = ross_turn.calls_hook;
	turn_begin(home, OCCASION_HOOK, now, key);
	ross_hook_follow_event(was_asked_for);
	ross_turn_end();
}

static void handle(uint64_t id, double now, unsigned occasion, void *payload, uint64_t size, void *state)
{
	struct home *home = likely(state) ? state : move_in(ross_world.lps[id]);
	const struct key key = {payload, size ? key_length(payload) : 0};
	turn_begin(home, occasion, now, key);
	if(unlikely(ross_world.has_changed_types))
		ross_follow_type(home->lp);
	if(unlikely(now > g_tw_ts_end) && occasion == OCCASION_EVENT) {
		home->events_cut_off++; /* the model has lowered the end since it was sent */
	} else if(likely(occasion == OCCASION_EVENT)) {
		tw_lp *lp = home->lp;
		tw_bf bits = {0};
		trace_event(&home->last_event, now, key);
		lp->type->event(lp->cur_state, &bits, key.words + key.length, lp);
		discard_results();
		if(lp->type->commit)
			lp->type->commit(lp->cur_state, &bits, key.words + key.length, lp);
		discard_results();
	} else {
		take_rare_turn();
	}
	ross_turn_end();
	if(unlikely(ross_turn.calls_hook | ross_hook_is_overdue) && occasion == OCCASION_EVENT)
		take_hook_turn(home, now, key);
}

/* The last question comes before any final call, and those see the time of their KP's last event. */
static unsigned char never_agree(uint64_t id, void *state)
{
	const struct home *home = state;
	(void)id;
	if(rewarp_run_is_ending() && home->last_event.time >= home->lp->kp->rewarp_last_sig->recv_ts)
		*home->lp->kp->rewarp_last_sig = (tw_event_sig){.recv_ts = home->last_event.time};
	return false;
}

static void print_count(const char *label, uint64_t count)
{
	printf("\t%-50s %11" PRIu64 "\n", label, count);
}

static void print_statistics(struct run_totals totals)
{
	const uint64_t net = totals.committed - ross_hook_events() - sums.cut_off,
	               undone = totals.executed - totals.committed;
	printf("\nTW Library Statistics:\n");
	print_count("Total Events Processed", net + undone);
	print_count("Events Rolled Back", undone);
	print_count("Net Events Processed", net);
	printf("\t%-50s %11.1f\n", "Event Rate (events/sec)", (double)net / totals.seconds);
	print_count("Total Events Scheduled Past End Time", sums.past_end);
	if(sums.lost)
		fprintf(stderr,
		        "rewarp: warning: %" PRIu64
		        " events were lost, as ROSS loses them in silence: each sorted before an event "
		        "that its receiver's KP had run, by an offset too small to change the time, or by an offset of "
		        "0 with a lower priority value than its cause's\n",
		        sums.lost);
}

void tw_run(void)
{
	static const struct model model = {.handler = handle,
	                                   .predicate = never_agree,
	                                   .init_type = OCCASION_INIT,
	                                   .start_type = OCCASION_PRE_RUN,
	                                   .final_type = OCCASION_FINAL,
	                                   .ties = TIES_BY_PAYLOAD};
	if(ross_world.has_run)
		ross_fail("called tw_run twice; run one simulation in each process");
	ross_world.has_run = true;
	ross_check_lps();
	call_pe(g_tw_pe->type.pre_lp_init);
	print_statistics(rewarp_ross_run(&model, ross_world.lp_count, ross_world.is_sequential));
	call_pe(g_tw_pe->type.final);
}
