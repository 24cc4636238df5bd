/* The core of the version 3 interface. */
#include "kernel/kernel.h"
#include "kernel/running.h"
#include "kernel/settings/options.h"
#include "libc/allocation.h"

#include <limits.h>

#pragma GCC visibility push(default)
#include <ROOT-Sim.h>
#pragma GCC visibility pop

static KEPT struct model model;
static KEPT struct simulation_configuration adopted;
static KEPT char stats_file[PATH_MAX];
static KEPT bool has_manual_marks;

static int refuse(const char *fault)
{
	fprintf(stderr, "rewarp: RootsimInit: %s\n", fault);
	return -1;
}

static void configure(void)
{
	const struct simulation_configuration *configuration = &adopted;
	options.stats_file = configuration->stats_file ? stats_file : NULL;
	options.lps = configuration->lps;
	options.threads = configuration->n_threads;
	options.sequential = configuration->serial || configuration->synchronization == SERIAL;
	options.end_time = configuration->termination_time;
	options.quiet = configuration->log_level > LOG_INFO;
	options.fixed_interval =
	    configuration->ckpt_interval < LONGEST_INTERVAL ? configuration->ckpt_interval : LONGEST_INTERVAL;
	options.pins_speculation = configuration->ckpt_interval;
	options.agreement_is_final = true;
	options.constant_count = 0;
	roll_call_begin_parsing();
	options_read_environment();
	options_check();
	roll_call_end_parsing();
}

static void preview(int count, char **arguments)
{
	roll_call_begin_parsing();
	options_read_environment();
	roll_call_end_parsing();
	for(int i = 1; i < count; i++)
		launch_note_option(NULL, arguments[i]);
}

static void configure_again(void)
{
	options.manual_marks = has_manual_marks;
	configure();
}

static const struct interface interface = {preview, configure_again, false};
LAUNCH_WITH(interface)

int RootsimInit(const struct simulation_configuration *conf)
{
	model.handler = NULL;
	if(!conf || !conf->dispatcher || !conf->committed)
		return refuse("the configuration needs both `dispatcher` and `committed`");
	if(conf->lps < 1 || conf->lps > MOST_LPS)
		return refuse("`lps` must be from 1 to 1073741824");
	if(conf->n_threads > MOST_THREADS)
		return refuse("`n_threads` must be at most 1024");
	if(!(conf->termination_time >= 0))
		return refuse("`termination_time` must be a number, and not negative");

	adopted = *conf;
	snprintf(stats_file, sizeof stats_file, "%s.json", conf->stats_file ? conf->stats_file : "");
	configure();
	model = (struct model){.handler = (event_handler)(void (*)(void))conf->dispatcher,
	                       .predicate = (end_predicate)(void (*)(void))conf->committed,
	                       .init_type = LP_INIT,
	                       .final_type = LP_FINI,
	                       .ties = TIES_BY_CONTENT};
	return 0;
}

int RootsimRun(void)
{
	if(!model.handler) {
		fputs("rewarp: RootsimRun needs a successful RootsimInit\n", stderr);
		return -1;
	}
	has_manual_marks = options.manual_marks;
	return kernel_run(&model, &options) ? 0 : 1;
}

/* A model may seed its streams before it calls RootsimInit. */
__attribute__((constructor)) static void read_seed(int count, char **arguments)
{
	roll_call_begin_parsing();
	options_read_environment();
	roll_call_end_parsing();
	for(int i = 1; i < count; i++)
		roll_call_note_argument(arguments[i]);
}

void RootsimStop(void)
{
	rewarp_lp_stop();
}

void ScheduleNewEvent(lp_id_t receiver, simtime_t timestamp, unsigned event_type, const void *event_content,
                      unsigned event_size)
{
	if(unlikely(event_type - LP_INIT <= LP_FINI - LP_INIT))
		rewarp_lp_fail("scheduled an event of type %u, which is reserved for LP_INIT or LP_FINI", event_type);
	rewarp_lp_send(receiver, timestamp, event_type, event_content, event_size);
}

void SetState(void *new_state)
{
	rewarp_lp_set_state(new_state);
}

void *rs_malloc(size_t req_size)
{
	return req_size ? rewarp_libc_malloc(req_size) : NULL;
}

void *rs_calloc(size_t nmemb, size_t size)
{
	return nmemb && size ? rewarp_libc_calloc(nmemb, size) : NULL;
}

void *rs_realloc(void *ptr, size_t req_size)
{
	return req_size ? rewarp_libc_realloc(ptr, req_size) : NULL;
}

void rs_free(void *ptr)
{
	rewarp_libc_free(ptr);
}
