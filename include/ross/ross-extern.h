/* The variables and functions of ross.h. */
#ifndef REWARP_ROSS_EXTERN_H
#define REWARP_ROSS_EXTERN_H

#include "mpi.h"
#include "ross-types.h"

#ifdef __cplusplus
extern "C" {
#endif

#define TW_LOC __FILE__, __LINE__

/* Setting up, in the order of use. */
void tw_opt_add(const tw_optdef *options);
void tw_comm_set(MPI_Comm communicator);
void tw_init(int *count, char ***arguments);
void tw_define_lps(tw_lpid count, size_t message_size);
void tw_lp_settype(tw_lpid id, tw_lptype *type);
void tw_lp_setup_types(void);
void tw_pe_settype(const tw_petype *type);
void tw_run(void);
void tw_end(void);

void tw_opt_settings(FILE *file);

extern tw_stime g_tw_ts_end, g_tw_lookahead;
extern tw_synch g_tw_synchronization_protocol;
extern tw_lpid g_tw_nlp, g_tw_total_lps, g_tw_lp_offset, g_tw_rng_default;
extern tw_kpid g_tw_nkp;
extern size_t g_tw_msg_sz;
extern unsigned g_tw_nRNG_per_lp, g_tw_nRNG_core_per_lp;
extern tw_seed g_tw_rng_seed, g_tw_core_rng_seed;
extern tw_lptype *g_tw_lp_types;
extern tw_typemap_f g_tw_lp_typemap;

/* The model sees one rank. */
extern MPI_Comm MPI_COMM_ROSS;
extern tw_peid g_tw_mynode, g_tw_masternode;
extern tw_pe *g_tw_pe;
unsigned tw_nnodes(void);
int tw_ismaster(void);

/* Mappings. */
extern tw_lp_map g_tw_mapping;
extern map_custom_f g_tw_custom_initial_mapping;
extern map_local_f g_tw_custom_lp_global_to_local_map;
extern tw_kp **g_tw_kp;
void tw_kp_onpe(tw_kpid id, tw_pe *pe);
void tw_lp_onpe(tw_lpid id, tw_pe *pe, tw_lpid gid);
void tw_lp_onkp(tw_lp *lp, tw_kp *kp);
tw_kp *tw_getkp(tw_kpid id);

/* A model that names any of these three can reach other LPs' states, so its events run guarded. */
extern tw_lp **g_tw_lp;
tw_lp *tw_getlp(tw_lpid id);
tw_lp *tw_getlocal_lp(tw_lpid gid);

/* For handlers. An event must be sent by the handler that made it. */
tw_stime tw_now(const tw_lp *lp);
tw_event_sig tw_now_sig(const tw_lp *lp);
int tw_event_sig_compare_ptr(const tw_event_sig *a, const tw_event_sig *b);
tw_event *tw_event_new(tw_lpid receiver, tw_stime offset, tw_lp *sender);
tw_event *tw_event_new_user_prio(tw_lpid receiver, tw_stime offset, tw_lp *sender, tw_stime priority);
void tw_event_send(tw_event *event);

static __inline__ void *tw_event_data(tw_event *event)
{
	return event->rewarp_message;
}

static __inline__ void *tw_getstate(tw_lp *lp)
{
	return lp->cur_state;
}

int tw_output(tw_lp *lp, const char *format, ...);
void tw_printf(const char *file, int line, const char *format, ...);
void tw_warning(const char *file, int line, const char *format, ...);
void tw_error(const char *file, int line, const char *format, ...) __attribute__((__noreturn__));
void tw_fprint_binary_array(FILE *file, const char *prefix, const void *bytes, size_t size);
void *tw_calloc(const char *file, int line, const char *purpose, size_t size, size_t count);
tw_clock tw_clock_read(void);

extern void (*g_tw_gvt_hook)(tw_pe *pe, bool is_past_end);
void tw_trigger_gvt_hook_at(tw_stime time);
void tw_trigger_gvt_hook_when_model_calls(void);
void tw_trigger_gvt_hook_now(tw_lp *lp);

/* These have no effect. */
extern unsigned g_tw_events_per_pe, g_tw_events_per_pe_extra, g_tw_mblock, g_tw_gvt_interval, g_tw_gvt_done;
extern unsigned long long g_tw_max_opt_lookahead, g_tw_clock_rate;
extern int g_st_ev_trace, g_st_model_stats, g_st_use_analysis_lps;
void tw_trigger_gvt_hook_every(int rounds);
void tw_trigger_gvt_hook_now_rev(tw_lp *lp);
void tw_lp_suspend(tw_lp *lp, int undoes_event, int error);
void tw_snapshot(tw_lp *lp, size_t size);
long tw_snapshot_delta(tw_lp *lp, size_t size);
void tw_snapshot_restore(tw_lp *lp, size_t size);
void st_model_settype(tw_lpid id, st_model_types *type);
void crv_add_custom_state_checkpoint(crv_checkpointer *checkpointer);

/* These would edit the queue. A call ends the run with an error. */
tw_event *tw_pq_dequeue(tw_pq *queue);
void tw_pq_enqueue(tw_pq *queue, tw_event *event);
void tw_event_free(tw_pe *pe, tw_event *event);
void tw_hash_insert(void *table, tw_event *event, long pe);
tw_event *tw_hash_remove(void *table, tw_event *event, long pe);
void tw_scheduler_rollback_and_cancel_events_pe(tw_pe *pe);

#ifdef __cplusplus
}
#endif

#endif
