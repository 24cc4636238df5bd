#include "kernel/barrier/requests.h"

#include "kernel/barrier/save_point.h"
#include "kernel/model/interrupts.h"

struct new_requests requests_take(const struct leader *leader)
{
	return (struct new_requests){
	    .interrupts = interrupts_take(INTERRUPT_TO_END),
	    .timeouts = interrupts_have_timed_out(leader->rank->settings.wall_limit),
	    .for_status = interrupts_take(INTERRUPT_FOR_STATUS),
	    .saves_due = save_point_is_due(leader),
	};
}

static void show_status(struct leader *leader, const char *saved_to)
{
	struct rank *rank = leader->rank;
	if(rank->number == 0)
		progress_tell(&rank->outlet->progress, stopwatch_read(&rank->stopwatch), leader->decision.reached,
		              leader->total.committed, saved_to);
}

bool requests_answer(struct leader *leader, const struct new_requests *news)
{
	struct ending *ending = &leader->decision.ending;
	struct requests *requests = &leader->requests;
	const char *save_file = leader->rank->settings.save_file;
	if(!requests->end && (news->interrupts || news->timeouts))
		requests->end = news->interrupts ? END_INTERRUPTED : END_WALL_LIMIT;
	requests->status |= news->for_status;
	requests->save = save_file && (requests->save || requests->end || requests->status || news->saves_due);
	if(requests->save && !save_point_is_reached(leader))
		return true;

	ending->reason = requests->end;
	const bool is_saved = requests->save && save_point_write(leader);
	if(requests->status)
		show_status(leader, is_saved ? save_file : NULL);
	if(requests->save && requests->end) {
		ending->is_saved = is_saved;
		ending->status = is_saved ? EXIT_SAVED : EXIT_FAILURE;
	}
	*requests = (struct requests){0};
	return !ending->reason;
}
