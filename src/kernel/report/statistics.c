#include "kernel/report/statistics.h"

#include "alloc/compiler.h"
#include "alloc/numbers.h"
#include "kernel/report/results.h"
#include "kernel/report/whole_file.h"

#include <errno.h>
#include <inttypes.h>
#include <jansson.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const struct {
	const char *name, *explanation;
} reasons[] = {
    [END_SIMULATION_TIME] = {"simulation-time", "the simulation time is over"},
    [END_NO_EVENTS] = {"no-events", "no events are left"},
    [END_MODEL_AGREED] = {"model-agreed", "all LPs agreed to end"},
    [END_MODEL_STOPPED] = {"model-stopped", "the model stopped the run"},
    [END_WALL_LIMIT] = {"wall-limit", "the wall limit is reached"},
    [END_INTERRUPTED] = {"interrupted", "it was interrupted"},
    [END_MODEL_EXITED] = {"model-exited", NULL},
    [END_FAILURE] = {"failure", NULL},
    [END_MISMATCH] = {"mismatch", NULL},
};

/* Sets "key" or "group.key". */
static void put(json_t *object, const char *path, json_t *value)
{
	const char *dot = strchr(path, '.');
	if(dot) {
		char name[32];
		snprintf(name, sizeof name, "%.*s", (int)(dot - path), path);
		if(!json_object_get(object, name))
			json_object_set_new(object, name, json_object());
		object = json_object_get(object, name);
	}
	json_object_set_new(object, dot ? dot + 1 : path, value);
}

static json_t *count(uint64_t value)
{
	return json_integer((json_int_t)value);
}

static json_t *seconds(uint64_t nanoseconds)
{
	return json_real(1e-9 * (double)nanoseconds);
}

static json_t *ratio(uint64_t part, uint64_t whole, double otherwise)
{
	return json_real(whole ? (double)part / (double)whole : otherwise);
}

static json_t *describe_timeline(const struct statistics *run)
{
	json_t *samples = json_array();
	struct timeline_sample last = {0};
	for(size_t i = 0; i < run->timeline->count; i++) {
		const struct timeline_sample *now = &run->timeline->samples[i];
		const uint64_t executed = now->executed - last.executed;
		json_t *sample = json_object();
		put(sample, "seconds", json_real(now->seconds));
		put(sample, "gvt", json_real(now->gvt));
		put(sample, "committed", count(now->committed));
		put(sample, "executed", count(now->executed));
		put(sample, "log_bytes", count(now->log_bytes));
		put(sample, "efficiency", ratio(now->committed - last.committed, executed, 1));
		put(sample, "incremental_share", ratio(now->tracked_lps, run->rank_lps, 0));
		put(sample, "interval", ratio(executed, now->logs - last.logs, 0));
		put(sample, "coast_length", ratio(now->replayed - last.replayed, now->rollbacks - last.rollbacks, 0));
		put(sample, "memory_bytes", count(now->memory_bytes));
		json_array_append_new(samples, sample);
		last = *now;
	}
	return samples;
}

/* The engine's other options that bear on speed, for those who must tell repetitions from different runs. */
static json_t *describe_options(const struct settings *settings)
{
	json_t *options = json_object();
	put(options, "p", count(settings->fixed_interval));
	put(options, "lookahead", json_real(settings->lookahead));
	put(options, "sync-threshold", json_real(settings->sync_threshold));
	put(options, "window", json_string(number_with_digits(settings->window, 17).text));
	put(options, "force-rollback", json_real(settings->force_rollback));
	put(options, "cut-every", json_real(settings->cut_every));
	put(options, "memory-limit", count(settings->memory_limit));
	put(options, "validate", json_string(settings->oracle ? settings->oracle->name : "off"));
	put(options, "shared-memory", json_string(settings->watches_sharing ? "exact" : "unchecked"));
	put(options, "lps-distribution", json_string(settings->circular ? "circular" : "block"));
	put(options, "no-balance", json_string(settings->no_balance ? "on" : "off"));
	put(options, "no-prefetch", json_string(settings->no_prefetch ? "on" : "off"));
	put(options, "check", json_string(settings->check ? "on" : "off"));
	put(options, "emulate", count(settings->emulated_workers));
	put(options, "emulate-costs", json_string(settings->stated.text ? settings->stated.text : "off"));
	char constants[1024] = "";
	for(size_t i = 0; i < settings->constant_count; i++)
		snprintf(constants + strlen(constants), sizeof constants - strlen(constants), "%s%s", i ? " " : "",
		         settings->constants[i]);
	put(options, "policy-constant", json_string(*constants ? constants : "off"));
	return options;
}

static void describe_settings(json_t *all, const struct statistics *run)
{
	const struct settings *settings = run->settings;
	const char *scheme = settings->heuristic ? settings->heuristic->name : "optimistic";
	put(all, "run.lps", count(settings->lps));
	put(all, "run.threads", count(settings->sequential ? 0 : run->threads));
	put(all, "run.ranks", count(run->ranks));
	put(all, "run.seed", json_sprintf("%" PRIu64, settings->seed));
	put(all, "run.tracker", json_string(settings->tracker->name));
	put(all, "run.log_policy",
	    json_string(settings_replace_policy(settings) ? "validation" : settings->policy->name));
	put(all, "run.grain",
	    json_string(settings->tracker->watches_pages ? "page"
	                : settings->grain == GRAIN_CHUNK ? "chunk"
	                                                 : "card"));
	put(all, "run.options", describe_options(settings));
	put(all, "run.sync", json_string(settings->conservative ? "conservative" : scheme));
}

static double worker_seconds(const struct statistics *run)
{
	return run->seconds * run->threads * run->ranks;
}

/* The queue is not timed by itself, which would cost more than it does. It gets what is left of the strides. */
static uint64_t queue_time(const struct counters *total)
{
	const uint64_t strides = counters_stride_time(total);
	return strides > total->event_time ? strides - total->event_time : 0;
}

static void describe_times(json_t *all, const struct statistics *run)
{
	const struct counters *total = &run->total;
	put(all, "time.events", seconds(total->event_time));
	put(all, "time.tracking", seconds(total->tracking_time));
	put(all, "time.logging", seconds(total->logging_time));
	put(all, "time.restoring", seconds(total->restoring_time));
	put(all, "time.coasting", seconds(total->coasting_time));
	put(all, "time.waiting", seconds(total->waiting_time));
	put(all, "time.queue", seconds(queue_time(total)));
	put(all, "time.commit", seconds(total->commit_time));
	put(all, "time.messages", seconds(total->message_time));
	put(all, "time.barriers", seconds(total->barrier_time));
	put(all, "time.idle", seconds(total->idle_time));
	put(all, "time.other", json_real(fmax(0, worker_seconds(run) - 1e-9 * (double)total->clocked_time)));
}

/* One thread would have spent the same on the events that stood, and on their queue. */
static double predicted_speedup(const struct statistics *run)
{
	const struct counters *total = &run->total;
	const struct stated_costs *stated = &run->settings->stated;
	const double nanoseconds_per_event =
	    stated->is_given
	        ? stated->costs[COST_EVENT].fixed
	        : (double)counters_stride_time(total) / fmax((double)(total->executed - run->resumed_events), 1);
	return run->seconds > 0
	           ? 1e-9 * nanoseconds_per_event * (double)(total->committed - run->resumed_events) / run->seconds
	           : 0;
}

static void describe_emulation(json_t *all, const struct statistics *run)
{
	put(all, "emulation.workers", count(run->threads));
	put(all, "emulation.seconds", json_real(run->seconds));
	put(all, "emulation.speedup", json_real(predicted_speedup(run)));
}

static json_t *describe_treatments(const struct treatments *treatments)
{
	json_t *all = json_array();
	for(const struct treated *treated = treatments->all; treated < treatments->all + treatments->count; treated++) {
		json_t *names = json_array();
		for(enum treatment treatment = 0; treatment < TREATMENTS; treatment++)
			if(treated->treatments >> treatment & 1)
				json_array_append_new(names, json_string(treatment_names[treatment]));
		json_array_append_new(all, json_pack("{s:s, s:o, s:I}", "name", treated->name, "treatments", names,
		                                     "alone", (json_int_t)treated->alone));
	}
	return all;
}

static json_t *describe(const struct statistics *run)
{
	const struct counters *total = &run->total;
	json_t *all = json_object();
	put(all, "format", count(1));
	put(all, "seconds", json_real(run->wall_seconds));
	put(all, "end_reason", json_string(reasons[run->ending.reason].name));
	put(all, "end_time", json_real(run->reached));
	put(all, "digest", json_sprintf("%016" PRIx64, total->digest));
	put(all, "output_digest", json_sprintf("%016" PRIx64, total->output_digest));
	describe_settings(all, run);
	put(all, "events.committed", count(total->committed));
	put(all, "events.executed", count(total->executed));
	put(all, "events.undone", count(total->undone));
	put(all, "events.replayed", count(total->replayed));
	put(all, "events.failed_speculatively", count(total->failed));
	put(all, "events.resumed", count(run->resumed_events));
	put(all, "events.remote", count(total->remote));
	put(all, "events.alone", count(total->alone));
	put(all, "rollbacks", count(total->rollbacks));
	put(all, "anti_messages", count(total->anti_messages));
	put(all, "logs.full", count(total->full_logs));
	put(all, "logs.incremental", count(total->incremental_logs));
	put(all, "logs.bytes", count(total->full_bytes + total->incremental_bytes));
	put(all, "logs.full_bytes", count(total->full_bytes));
	put(all, "logs.incremental_bytes", count(total->incremental_bytes));
	put(all, "tracking.faults", count(total->faults));
	put(all, "tracking.dirty_bytes", count(total->dirty_bytes));
	put(all, "tracking.seconds", seconds(total->tracking_time));
	put(all, "tracking.unseen_writes", count(total->unseen_writes));
	put(all, "validation.checked", count(total->checked));
	put(all, "validation.skipped", count(total->skipped));
	put(all, "validation.mismatches", count(total->mismatches));
	put(all, "validation.changed_bytes", count(total->changed_bytes));
	put(all, "validation.marked_bytes", count(total->marked_bytes));
	put(all, "validation.page_bytes", count(total->page_bytes));
	put(all, "sync.decisions", count(total->decisions));
	put(all, "sync.right", count(total->decisions - total->wrong_decisions));
	put(all, "sync.wrong", count(total->wrong_decisions));
	put(all, "sync.seconds_blocked", seconds(total->blocked_time));
	put(all, "sync.seconds_deciding", seconds(total->deciding_time));
	put(all, "gvt_rounds", count(run->gvt_rounds));
	put(all, "saves", count(run->saves));
	put(all, "cuts", count(total->cuts));
	put(all, "lps_moved", count(total->lps_moved));
	put(all, "memory.peak_bytes", count(total->peak_bytes));
	describe_times(all, run);
	if(run->settings->emulated_workers)
		describe_emulation(all, run);
	put(all, "shared_memory", describe_treatments(run->treatments));
	put(all, "timeline", describe_timeline(run));
	return all;
}

static bool complain(const char *option, const char *path)
{
	fprintf(stderr, "rewarp: %s: cannot write %s: %s\n", option, path, strerror(errno));
	return false;
}

/* Without `text`, it removes the files of an earlier run. */
static bool write_files(const struct settings *settings, const char *text)
{
	bool is_written = true;
	if(settings->stats_file && !whole_file_write(settings->stats_file, text))
		is_written = complain("--stats-json", settings->stats_file);
	if(settings->output_dir) {
		char path[PATH_MAX + 32];
		snprintf(path, sizeof path, "%s/statistics.json", settings->output_dir);
		if(!make_folders(settings->output_dir) || !whole_file_write(path, text))
			is_written = complain("--output-dir", path);
	}
	return is_written;
}

/* What was written for the last run. */
static json_t *written;
static struct settings written_settings;

bool statistics_prepare(const struct settings *settings)
{
	json_decref(written);
	written = NULL;
	return write_files(settings, NULL);
}

/* JSON has only finite numbers. */
static json_t *describe_results(void)
{
	const struct result *results;
	json_t *object = json_object();
	for(size_t i = 0, count = results_all(&results); i < count; i++)
		json_object_set_new(object, results[i].name,
		                    isfinite(results[i].value) ? json_real(results[i].value) : json_null());
	return object;
}

bool statistics_write_again(void)
{
	if(!written)
		return true;
	put(written, "results", describe_results());
	/* If the model uses Jansson too, what json_dumps returns is not for libc to free. */
	const size_t length = json_dumpb(written, NULL, 0, JSON_INDENT(1));
	char *text = calloc(length + 1, 1);
	const bool is_written =
	    text && json_dumpb(written, text, length, JSON_INDENT(1)) && write_files(&written_settings, text);
	free(text);
	return is_written;
}

bool statistics_write(const struct statistics *run)
{
	if(!statistics_are_wanted(run->settings))
		return true;
	written = describe(run);
	written_settings = *run->settings;
	return statistics_write_again();
}

/* Threads have not helped if the events that stood would have taken one thread about as long as the whole run. The
 * queue's time counts as theirs, so this errs toward silence. */
static void explain_slowness(const struct statistics *run)
{
	const struct counters *total = &run->total;
	const double all = 1e9 * worker_seconds(run), handling = (double)(total->event_time + queue_time(total));
	const double undoing = handling * (double)total->undone / fmax((double)total->executed, 1);
	if(run->threads * run->ranks < 2 || run->seconds < 0.25 || run->has_explained ||
	   handling - undoing > 1.15e9 * run->seconds)
		return;
	const struct {
		double time;
		const char *cause;
	} losses[] = {
	    {(double)total->idle_time,
	     "unused, since fewer were faster: the events are too light or too closely coupled"},
	    {(double)total->waiting_time,
	     "spent waiting for each other: the model has little parallelism, or the cores are busy"},
	    {undoing + (double)(total->restoring_time + total->coasting_time),
	     "lost to rollbacks: LPs on different threads interact at short delays"},
	    {(double)(total->logging_time + total->tracking_time), "spent saving state: events change much of it"},
	    {(double)(total->commit_time + total->message_time),
	     "spent on messages and commits: the events are too light"},
	    {(double)total->barrier_time, "spent at barriers: on INIT, output, and events that run alone"},
	};
	size_t worst = 0;
	for(size_t i = 1; i < COUNT_OF(losses); i++)
		worst = losses[i].time > losses[worst].time ? i : worst;
	fprintf(stderr, "rewarp: threads gained little; %.0f%% of their time was %s\n", 100 * losses[worst].time / all,
	        losses[worst].cause);
}

static void summarise_validation(const struct statistics *run)
{
	const struct counters *total = &run->total;
	fprintf(stderr, "rewarp: the %s oracle checked %" PRIu64 " events and %" PRIu64 " written pages: no mismatch\n",
	        run->settings->tracker->watches_pages ? "copying" : run->settings->oracle->name, total->checked,
	        total->page_bytes / PAGE_BYTES);
	if(total->skipped)
		fprintf(stderr,
		        "rewarp: it skipped the marks of %" PRIu64
		        " events that a full log followed, and checked only their logs\n",
		        total->skipped);
}

static void summarise_treatments(const struct statistics *run)
{
	const struct treatments *treatments = run->treatments;
	char treated[1024];
	treatments_describe(treatments, treated, sizeof treated);
	if(*treated && run->surveyed_events)
		fprintf(stderr,
		        "rewarp: judging by %" PRIu64 " events from there, threads would share this side by side; %s\n",
		        run->surveyed_events, treated);
	else if(*treated)
		fprintf(stderr, "rewarp: events shared memory side by side; %s\n", treated);
	for(size_t i = 0; run->surveyed_events && i < treatments->count && i < 4 && treatments->all[i].alone; i++)
		fprintf(stderr, "rewarp: %s would make about %" PRIu64 " of %" PRIu64 " events run alone\n",
		        treatments->all[i].name, treatments->all[i].alone, run->surveyed_events);
}

void statistics_summarise(const struct statistics *run)
{
	const struct counters *total = &run->total;
	const char *explanation = reasons[run->ending.reason].explanation;
	if(!explanation && (run->ending.status || !run->settings->quiet))
		fprintf(stderr, "rewarp: %s\n", run->ending.message);
	if(run->surveyed_events)
		summarise_treatments(run);
	if(!explanation || (run->settings->quiet && !run->settings->oracle && !ending_is_early(&run->ending)))
		return;

	fprintf(stderr, "rewarp: ended at time %.6g because %s\n", run->reached, explanation);
	fprintf(stderr,
	        "rewarp: %" PRIu64 " events in %.3g s, %" PRIu64 " undone, digest %016" PRIx64
	        ", output digest %016" PRIx64 "\n",
	        total->committed, run->wall_seconds, total->undone, total->digest, total->output_digest);
	if(run->settings->emulated_workers)
		fprintf(stderr, "rewarp: a prediction from %s costs: %.4g s on %u worker%s, a speedup of %.2f\n",
		        run->settings->stated.is_given ? "stated" : "measured", run->seconds, run->threads,
		        run->threads == 1 ? "" : "s", predicted_speedup(run));
	summarise_treatments(run);
	if(run->remark)
		fprintf(stderr, "rewarp: %s\n", run->remark);
	explain_slowness(run);
	if(run->settings->oracle)
		summarise_validation(run);
}
