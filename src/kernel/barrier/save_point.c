#include "kernel/barrier/save_point.h"

#include "kernel/barrier/collective.h"
#include "kernel/barrier/concealment.h"
#include "kernel/barrier/reduction.h"
#include "kernel/saving/appended_files.h"
#include "kernel/saving/save.h"

#include <math.h>
#include <signal.h>
#include <time.h>
#include <unistd.h>

bool save_point_is_due(const struct leader *leader)
{
	const struct rank *rank = leader->rank;
	return rank->settings.save_every > 0 &&
	       stopwatch_wall_seconds(&rank->stopwatch) >= leader->saving.last_seconds + rank->settings.save_every;
}

/* Conservative workers run past the frontier for good. After going back to a snapshot, the files are ahead of the run.
 */
bool save_point_is_reached(struct leader *leader)
{
	const struct event *frontier = leader->decision.frontier, *written = leader->rewind.written_before;
	const double last = rank_runs_conservatively(leader->rank) ? reduce_last_committed(leader) : -1;
	leader->saving.stop = last >= frontier->time && leader->total.committed ? nextafter(last, INFINITY) : 0;
	return !leader->saving.stop && !(written && event_before(frontier, written));
}

static uint64_t new_id(struct leader *leader)
{
	struct timespec now;
	clock_gettime(CLOCK_REALTIME, &now);
	uint64_t id = ((uint64_t)now.tv_sec * 1000000000 + now.tv_nsec) ^ (uint64_t)getpid() << 40;
	gateway_broadcast(&leader->gateway, &id, sizeof id, 0);
	return id;
}

static struct run_progress progress_of(const struct leader *leader)
{
	const struct counters own = reduce_rank_counters(leader), *earlier = &leader->saving.resumed;
	const struct decision *decision = &leader->decision;
	return (struct run_progress){decision->cuts,
	                             decision->next_cut,
	                             decision->reached,
	                             own.committed + earlier->committed,
	                             own.digest + earlier->digest,
	                             own.cuts + earlier->cuts};
}

/* Returns whether any rank has a problem. Rank 0 then has the first one's. */
static bool share_problem(struct leader *leader, struct save_file *file)
{
	if(!gateway_any(&leader->gateway, *file->problem))
		return false;
	size_t size = *file->problem ? sizeof file->problem : 0;
	char *all = gateway_gather(&leader->gateway, file->problem, &size);
	if(size)
		memcpy(file->problem, all, sizeof file->problem);
	free(all);
	return true;
}

/* Saves by the clock would say the same again and again. */
static void tell(struct leader *leader, const struct save_file *file, const char *doubt)
{
	struct saving *saving = &leader->saving;
	const bool is_news = strcmp(file->problem, saving->last_problem) != 0 || leader->decision.ending.reason;
	progress_hide(&leader->rank->outlet->progress);
	if(*file->problem && is_news && leader->rank->number == 0)
		fprintf(stderr, "rewarp: cannot save to %s: %s\n", file->name.path, file->problem);
	if(doubt && !*file->problem && !saving->count && leader->rank->number == 0)
		fprintf(stderr,
		        "rewarp: warning: a local variable of main may point to %s, as after regcomp or opendir, and "
		        "that is not saved\n",
		        doubt);
	memcpy(saving->last_problem, file->problem, sizeof saving->last_problem);
}

bool save_point_write(struct leader *leader)
{
	const struct rank *rank = leader->rank;
	concealment_lift(leader);
	const struct run_progress progress = progress_of(leader);
	struct sigaction earlier;
	struct save_file file;
	sigaction(SIGXFSZ, &(struct sigaction){.sa_handler = SIG_IGN}, &earlier);
	save_begin(&file,
	           (struct save_name){rank->settings.save_file, new_id(leader), rank->number, rank->placement.ranks});
	const char *doubt = save_write(&file, leader->schedulers, &progress);
	save_end(&file);
	sigaction(SIGXFSZ, &earlier, NULL);

	if(!share_problem(leader, &file) && rank->number == 0)
		save_publish(&file);
	const bool is_saved = !share_problem(leader, &file);
	save_clean_up(&file, is_saved);
	if(is_saved)
		appended_files_after_save(&file.name, ending_is_early(&leader->decision.ending));
	tell(leader, &file, doubt);
	leader->saving.count += is_saved;
	leader->saving.last_seconds = stopwatch_wall_seconds(&rank->stopwatch);
	return is_saved;
}

static void read_run(struct leader *leader)
{
	struct rank *rank = leader->rank;
	const struct run_progress progress = save_resume_run(leader->schedulers);
	leader->decision.cuts = progress.cuts;
	leader->decision.next_cut = progress.next_cut;
	rank->orders.cut = fmin(progress.next_cut, rank->end_time);
	leader->saving.resumed = (struct counters){.executed = progress.committed,
	                                           .committed = progress.committed,
	                                           .digest = progress.digest,
	                                           .cuts = progress.cut_count};
	rank->outlet->progress.first_time = progress.reached;
	rank->outlet->progress.first_events = progress.committed;
	gateway_add(&leader->gateway, &rank->outlet->progress.first_events, 1);
	save_resume_files();
	gateway_any(&leader->gateway, false); /* no rank writes before all have cut their files back */
	leader->saving.last_seconds = stopwatch_wall_seconds(&rank->stopwatch);
}

void save_point_resume(struct member *member)
{
	struct caller *caller = &member->scheduler->caller;
	collective_lead(member, read_run);
	caller_set_fp_control(caller, caller->sharing->fp_control);
}
