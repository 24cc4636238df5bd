#include "kernel/timewarp/sync.h"

#include "alloc/memory.h"
#include "tracking/ticks.h"

#include <math.h>
#include <stdatomic.h>

struct shown_event {
	_Atomic double time;
	_Atomic uint64_t lp_and_type;
};

struct shown_worker {
	_Alignas(CACHE_LINE) struct shown_event next;
	struct shown_event mail;
};

static const struct sync_event no_event = {.time = INFINITY};

struct sync_board {
	const struct settings *settings;
	const struct lp *lps;
	uint32_t first_slot, workers;
	void *heuristic;
	uint32_t *last_types; /* for each of the rank's LPs */
	struct shown_worker *shown;
	bool has_ranks;
};

struct sync_board *sync_board_create(const struct settings *settings, const struct lp *lps, struct slots slots,
                                     uint32_t workers, bool has_ranks)
{
	if(!settings->heuristic)
		return NULL;
	struct sync_board *board = memory_zeroed(1, sizeof *board);
	*board = (struct sync_board){
	    .settings = settings,
	    .lps = lps,
	    .first_slot = slots.first,
	    .workers = workers,
	    .has_ranks = has_ranks,
	    .heuristic = settings->heuristic->create(settings->lps),
	    .last_types = memory_zeroed(slots.count, sizeof *board->last_types),
	    .shown = memory_map(workers * sizeof *board->shown),
	};
	if(!board->heuristic)
		memory_exhausted(settings->lps);
	return board;
}

void sync_board_destroy(struct sync_board *board)
{
	if(!board)
		return;
	free(board->heuristic);
	free(board->last_types);
	memory_unmap(board->shown, board->workers * sizeof *board->shown);
	free(board);
}

static struct sync_event describe(const struct sync_board *board, const struct event *event)
{
	return (struct sync_event){board->lps[event->receiver].id, event->type, event->time};
}

static uint32_t *last_type_of(const struct sync_board *board, const struct event *event)
{
	return &board->last_types[event->receiver - board->first_slot];
}

static void show(struct shown_event *shown, struct sync_event event)
{
	const uint64_t lp_and_type = (uint64_t)event.lp << 32 | event.type;
	if(atomic_load_explicit(&shown->lp_and_type, memory_order_relaxed) != lp_and_type)
		atomic_store_explicit(&shown->lp_and_type, lp_and_type, memory_order_relaxed);
	if(atomic_load_explicit(&shown->time, memory_order_relaxed) != event.time)
		atomic_store_explicit(&shown->time, event.time, memory_order_release);
}

static struct sync_event look_at(const struct shown_event *shown)
{
	const double time = atomic_load_explicit(&shown->time, memory_order_acquire);
	const uint64_t lp_and_type = atomic_load_explicit(&shown->lp_and_type, memory_order_relaxed);
	return (struct sync_event){lp_and_type >> 32, (uint32_t)lp_and_type, time};
}

void sync_show(struct sync *sync, const struct event *event)
{
	show(&sync->board->shown[sync->thread].next, event ? describe(sync->board, event) : no_event);
}

static void show_mail(struct sync *sync)
{
	struct sync_event earliest = no_event;
	for(size_t i = 0; i < MAIL_ROUNDS; i++)
		earliest = sync->mail[i].time < earliest.time ? sync->mail[i] : earliest;
	show(&sync->board->shown[sync->thread].mail, earliest);
}

void sync_before_report(struct sync *sync, const struct event *front)
{
	sync_show(sync, front);
	memmove(sync->mail + 1, sync->mail, (MAIL_ROUNDS - 1) * sizeof *sync->mail);
	sync->mail[0] = no_event;
	show_mail(sync);
}

void sync_resume(struct sync *sync, const struct event *front)
{
	for(size_t i = 0; i < MAIL_ROUNDS; i++)
		sync_before_report(sync, front);
}

/* The events that could still disturb one at `time`: those of the other workers, and those on their way. A worker shows
 * its mail before it shows a later event, so the two are read in the other order. Those of other ranks are unknown. */
static size_t find_threats(const struct sync *sync, double time, struct sync_event *threats)
{
	const struct sync_board *board = sync->board;
	size_t count = 0;
	for(uint32_t i = 0; i < board->workers; i++) {
		const struct sync_event next = look_at(&board->shown[i].next), mail = look_at(&board->shown[i].mail);
		if(i != sync->thread && next.time + board->settings->lookahead <= time)
			threats[count++] = next;
		if(mail.time <= time)
			threats[count++] = mail;
	}
	return count;
}

static uint64_t add_to_hash(uint64_t hash, const struct sync_event *event)
{
	uint64_t time;
	memcpy(&time, &event->time, sizeof time);
	return fold_product(hash ^ time, ((uint64_t)event->lp << 32 | event->type) ^ GOLDEN_RATIO_BITS);
}

static uint64_t hash_of(const struct sync_question *question)
{
	uint64_t hash = add_to_hash(question->previous_type + 1, &question->pending);
	for(size_t i = 0; i < question->other_count; i++)
		hash = add_to_hash(hash, &question->others[i]);
	return hash;
}

bool sync_permits(struct sync *sync, struct event *event, double gvt)
{
	const struct sync_board *board = sync->board;
	const struct settings *settings = board->settings;
	struct sync_event threats[2 * MOST_THREADS];
	const struct sync_question question = {
	    .pending = describe(board, event),
	    .previous_type = *last_type_of(board, event),
	    .others = threats,
	    .other_count = find_threats(sync, event->time, threats),
	    .threshold = settings->sync_threshold,
	};
	if(event->time < gvt + settings->lookahead || event->status & EVENT_WAS_GUESSED)
		return true;
	if(!question.other_count)
		return !board->has_ranks || question.threshold > 0;

	const uint64_t hash = hash_of(&question);
	if(hash == sync->refused_question)
		return false; /* asking again would only make the worker slow to notice news */

	const uint64_t start = ticks_now();
	const bool permits = settings->heuristic->estimate(board->heuristic, &question) < question.threshold;
	sync->counters->deciding_time += ticks_now() - start;
	sync->refused_question = permits ? 0 : hash;
	sync->counters->decisions += permits;
	event->status |= permits ? EVENT_WAS_GUESSED : 0;
	return permits;
}

void sync_note_send(struct sync *sync, struct sync_event sent, bool is_remote)
{
	if(is_remote && sent.time < sync->mail[0].time) {
		sync->mail[0] = sent;
		show_mail(sync);
	}
	MEMORY_RESERVE(sync->sends, sync->send_count, sync->send_capacity);
	sync->sends[sync->send_count++] = sent;
}

void sync_after_event(struct sync *sync, const struct event *event)
{
	const struct sync_board *board = sync->board;
	const struct sync_execution execution = {describe(board, event), *last_type_of(board, event), sync->sends,
	                                         sync->send_count};
	board->settings->heuristic->learn(board->heuristic, &execution);
	*last_type_of(board, event) = event->type;
	sync->send_count = 0;
}
