/* The model interface of ROOT-Sim 3 and 3.1. The model supplies main(), which calls RootsimInit() and RootsimRun().
 *
 * The other functions act on the logical process (LP) whose handler calls them, and roll back with that LP. Misuse
 * fails the event; if the event commits, the run ends with an error.
 */
#pragma once

#include <float.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef double simtime_t;
typedef uint64_t lp_id_t;

#define SIMTIME_MAX DBL_MAX

/* Each LP's first and last event. The model's own types are 0 to 65533. */
enum rootsim_event { LP_INIT = 65534, LP_FINI = 65535 };

enum log_level { LOG_TRACE, LOG_DEBUG, LOG_INFO, LOG_WARN, LOG_ERROR, LOG_FATAL, LOG_SILENT };

enum synchronization_algorithm { SERIAL = 1, TIME_WARP };

typedef void (*ProcessEvent_t)(lp_id_t me, simtime_t now, unsigned event_type, const void *event_content,
                               unsigned event_size, void *st);

/* Whether this LP, in the given committed state, agrees to end the run. It must not change the state. */
typedef bool (*CanEnd_t)(lp_id_t me, const void *snapshot);

/* Only `lps`, `dispatcher` and `committed` are required. The environment variable REWARP_OPTIONS overrides the rest. */
struct simulation_configuration {
	lp_id_t lps;
	unsigned n_threads;         /* 0: all cores */
	simtime_t termination_time; /* exactly the events before it run; 0: no limit */
	unsigned gvt_period;
	enum log_level log_level;
	FILE *logfile;
	const char *stats_file;
	unsigned ckpt_interval; /* events between checkpoints; 0: self-tuned */
	bool core_binding;
	enum synchronization_algorithm synchronization;
	bool serial; /* the older way to ask for SERIAL */
	ProcessEvent_t dispatcher;
	CanEnd_t committed;
};

/* Copies the configuration. Returns 0, or -1 if it is not valid. */
int RootsimInit(const struct simulation_configuration *conf);
/* Returns 0 when the run has ended, or -1 if RootsimInit() did not succeed. */
int RootsimRun(void);
/* Ends the run. From a handler, it takes effect when the event commits. */
void RootsimStop(void);

/* Copies the content before it returns. The timestamp is absolute, and may equal the present. */
void ScheduleNewEvent(lp_id_t receiver, simtime_t timestamp, unsigned event_type, const void *event_content,
                      unsigned event_size);

/* Sets the pointer that later events and the termination predicate receive. */
void SetState(void *new_state);

/* Memory that rolls back with the LP. New blocks are filled with zeros. */
void *rs_malloc(size_t req_size);
void *rs_calloc(size_t nmemb, size_t size);
void *rs_realloc(void *ptr, size_t req_size);
void rs_free(void *ptr);

#ifdef __cplusplus
}
#endif
