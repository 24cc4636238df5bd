/* The types of ross.h. */
#ifndef REWARP_ROSS_TYPES_H
#define REWARP_ROSS_TYPES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef double tw_stime;
typedef uint64_t tw_lpid, tw_clock;
typedef unsigned long tw_peid, tw_kpid;
typedef unsigned long long tw_stat;
typedef unsigned tw_eventid;
typedef int32_t *tw_seed;

typedef struct tw_lp tw_lp;
typedef struct tw_kp tw_kp;
typedef struct tw_pe tw_pe;
typedef struct tw_event tw_event;
typedef struct tw_pq tw_pq;

typedef struct tw_bf {
	unsigned c0 : 1, c1 : 1, c2 : 1, c3 : 1, c4 : 1, c5 : 1, c6 : 1, c7 : 1;
	unsigned c8 : 1, c9 : 1, c10 : 1, c11 : 1, c12 : 1, c13 : 1, c14 : 1, c15 : 1;
	unsigned c16 : 1, c17 : 1, c18 : 1, c19 : 1, c20 : 1, c21 : 1, c22 : 1, c23 : 1;
	unsigned c24 : 1, c25 : 1, c26 : 1, c27 : 1, c28 : 1, c29 : 1, c30 : 1, c31 : 1;
} tw_bf;

typedef enum tw_synch_e {
	NO_SYNCH,
	SEQUENTIAL,
	CONSERVATIVE,
	OPTIMISTIC,
	OPTIMISTIC_DEBUG,
	OPTIMISTIC_REALTIME,
	SEQUENTIAL_ROLLBACK_CHECK
} tw_synch;

typedef enum tw_lp_map { LINEAR, ROUND_ROBIN, CUSTOM } tw_lp_map;

typedef void (*init_f)(void *state, tw_lp *lp);
typedef void (*pre_run_f)(void *state, tw_lp *lp);
typedef void (*event_f)(void *state, tw_bf *bits, void *message, tw_lp *lp);
typedef void (*revent_f)(void *state, tw_bf *bits, void *message, tw_lp *lp);
typedef void (*commit_f)(void *state, tw_bf *bits, void *message, tw_lp *lp);
typedef void (*final_f)(void *state, tw_lp *lp);
typedef tw_peid (*map_f)(tw_lpid gid);
typedef tw_lp *(*map_local_f)(tw_lpid gid);
typedef void (*map_custom_f)(void);
typedef tw_lpid (*tw_typemap_f)(tw_lpid gid);
typedef void (*pe_init_f)(tw_pe *pe);
typedef void (*pe_gvt_f)(tw_pe *pe);
typedef void (*pe_final_f)(tw_pe *pe);

typedef struct tw_lptype {
	init_f init;
	pre_run_f pre_run;
	event_f event;
	revent_f revent; /* never called */
	commit_f commit;
	final_f final;
	map_f map; /* never called */
	size_t state_sz;
} tw_lptype;

typedef struct tw_petype {
	pe_init_f pre_lp_init;
	pe_init_f post_lp_init;
	pe_gvt_f gvt; /* never called */
	pe_final_f final;
} tw_petype;

/* A generator is the seeds of its stream 0. */
typedef struct tw_rng {
	int32_t seed[4];
} tw_rng;

typedef struct tw_rng_stream {
	unsigned long count;
	int32_t Cg[4], Ig[4], Lg[4];
	double tw_normal_u1, tw_normal_u2;
	int tw_normal_flipflop;
} tw_rng_stream;

#define MAX_TIE_CHAIN 20

/* An event's place in the order. */
typedef struct tw_event_sig {
	tw_stime recv_ts;
	double priority;
	unsigned tie_lineage_length;
	double event_tiebreaker[MAX_TIE_CHAIN];
} tw_event_sig;

struct tw_event {
	void *rewarp_message;
	tw_event *rewarp_older;
	unsigned rewarp_flags;
	tw_lp *src_lp; /* null in the running event */
	tw_lpid dest_lpid;
	tw_stime recv_ts;
	tw_event_sig sig;

	/* For code that edits the queue, which compiles but cannot run. */
	tw_event *next, *prev, *caused_by_me;
	tw_lp *dest_lp; /* but the running event has it */
	tw_eventid event_id;
	tw_peid send_pe;
	struct {
		unsigned char owner, cancel_q, cancel_asend, remote;
	} state;
};

struct tw_kp {
	tw_kpid id;
	tw_pe *pe;
	tw_event_sig rewarp_last_sig[1];
};

struct tw_pe {
	tw_peid id;
	tw_petype type;
	tw_rng *rng, *core_rng;
	tw_event *rewarp_event[1];
	tw_event_sig GVT_sig; /* of the last call of the hook, as in a sequential run of ROSS */

	/* For code that edits the queue. */
	tw_pq *pq;
	tw_event *abort_event;
	void *hash_t;
	unsigned avl_tree_size;
};

/* ROSS writes these members for every event. Here each use brings the member up to date, so other models pay nothing.
 */
size_t rewarp_ross_show_last_sig(void);
size_t rewarp_ross_show_event(void);
#define last_sig rewarp_last_sig[rewarp_ross_show_last_sig()]
#define cur_event rewarp_event[rewarp_ross_show_event()]

/* For instrumentation, which does nothing. */
typedef void (*ev_trace_f)(void *message, tw_lp *lp, char *buffer, int *collects);
typedef void (*model_stat_f)(void *state, tw_lp *lp, char *buffer);
typedef void (*sample_event_f)(void *state, tw_bf *bits, tw_lp *lp, void *sample);
typedef void (*sample_revent_f)(void *state, tw_bf *bits, tw_lp *lp, void *sample);

typedef struct st_model_types {
	ev_trace_f ev_trace;
	size_t ev_sz;
	model_stat_f model_stat_fn;
	size_t mstat_sz;
	sample_event_f sample_event_fn;
	sample_revent_f sample_revent_fn;
	size_t sample_struct_sz;
} st_model_types;

struct tw_lp {
	tw_lpid id, gid;
	void *cur_state;
	tw_lptype *type;
	tw_rng_stream *rng, *core_rng;
	tw_pe *pe;
	tw_kp *kp;
	st_model_types *model_types;
	tw_rng_stream *rewarp_streams;
	unsigned rewarp_stream_count, rewarp_core_stream_count, rewarp_type_changes;
};

/* For the check of reverse handlers, which does nothing. */
typedef void (*save_checkpoint_state_f)(void *into, const void *from);
typedef void (*clean_checkpoint_state_f)(void *state);
typedef bool (*check_states_f)(void *state, const void *before);
typedef void (*print_lpstate_f)(FILE *file, const char *prefix, void *state);
typedef void (*print_checkpoint_state_f)(FILE *file, const char *prefix, void *state);
typedef void (*print_event_f)(FILE *file, const char *prefix, void *state, void *message);

typedef struct crv_checkpointer {
	tw_lptype *lptype;
	size_t sz_storage;
	save_checkpoint_state_f save_lp;
	clean_checkpoint_state_f clean_lp;
	check_states_f check_lps;
	print_lpstate_f print_lp;
	print_checkpoint_state_f print_checkpoint;
	print_event_f print_event;
} crv_checkpointer;

typedef enum tw_opttype {
	TWOPTTYPE_GROUP = 1,
	TWOPTTYPE_ULONG,
	TWOPTTYPE_ULONGLONG,
	TWOPTTYPE_UINT,
	TWOPTTYPE_STIME,
	TWOPTTYPE_DOUBLE,
	TWOPTTYPE_CHAR,
	TWOPTTYPE_FLAG
} tw_opttype;

typedef struct tw_optdef {
	tw_opttype type;
	const char *name, *help;
	void *value;
} tw_optdef;

/* clang-format off */
#define TWOPT_GROUP(title) {TWOPTTYPE_GROUP, NULL, (title), NULL}
#define TWOPT_ULONG(name, variable, help) {TWOPTTYPE_ULONG, (name), (help), (void *)&(variable)}
#define TWOPT_ULONGLONG(name, variable, help) {TWOPTTYPE_ULONGLONG, (name), (help), (void *)&(variable)}
#define TWOPT_UINT(name, variable, help) {TWOPTTYPE_UINT, (name), (help), (void *)&(variable)}
#define TWOPT_STIME(name, variable, help) {TWOPTTYPE_STIME, (name), (help), (void *)&(variable)}
#define TWOPT_DOUBLE(name, variable, help) {TWOPTTYPE_DOUBLE, (name), (help), (void *)&(variable)}
#define TWOPT_CHAR(name, variable, help) {TWOPTTYPE_CHAR, (name), (help), (void *)&(variable)}
#define TWOPT_FLAG(name, variable, help) {TWOPTTYPE_FLAG, (name), (help), (void *)&(variable)}
#define TWOPT_END() {(tw_opttype)0, NULL, NULL, NULL}
/* clang-format on */

#ifdef __cplusplus
}
#endif

#endif
