/* What serves only ROSS's own way to run: tuning, instrumentation, the help for reverse handlers, and its queue. */
#include "ross/world.h"

unsigned g_tw_events_per_pe = 2048, g_tw_events_per_pe_extra, g_tw_mblock = 16, g_tw_gvt_interval = 16, g_tw_gvt_done;
unsigned long long g_tw_max_opt_lookahead = ULLONG_MAX, g_tw_clock_rate = 1000000000;
int g_st_ev_trace, g_st_model_stats, g_st_use_analysis_lps;

void tw_trigger_gvt_hook_now_rev(tw_lp *lp)
{
	(void)lp;
}

void tw_lp_suspend(tw_lp *lp, int undoes_event, int error)
{
	(void)lp, (void)undoes_event, (void)error;
}

void tw_snapshot(tw_lp *lp, size_t size)
{
	(void)lp, (void)size;
}

long tw_snapshot_delta(tw_lp *lp, size_t size)
{
	(void)lp, (void)size;
	return 0;
}

void tw_snapshot_restore(tw_lp *lp, size_t size)
{
	(void)lp, (void)size;
}

void crv_add_custom_state_checkpoint(crv_checkpointer *checkpointer)
{
	(void)checkpointer;
}

static _Noreturn void refuse(const char *function)
{
	ross_fail("called %s, but Rewarp does not let a model edit the queue of events; turn off what does so, such as "
	          "CODES's freezing of the network",
	          function);
}

tw_event *tw_pq_dequeue(tw_pq *queue)
{
	(void)queue;
	refuse(__func__);
}

void tw_pq_enqueue(tw_pq *queue, tw_event *event)
{
	(void)queue, (void)event;
	refuse(__func__);
}

void tw_event_free(tw_pe *pe, tw_event *event)
{
	(void)pe, (void)event;
	refuse(__func__);
}

void tw_hash_insert(void *table, tw_event *event, long pe)
{
	(void)table, (void)event, (void)pe;
	refuse(__func__);
}

tw_event *tw_hash_remove(void *table, tw_event *event, long pe)
{
	(void)table, (void)event, (void)pe;
	refuse(__func__);
}

void tw_scheduler_rollback_and_cancel_events_pe(tw_pe *pe)
{
	(void)pe;
	refuse(__func__);
}
