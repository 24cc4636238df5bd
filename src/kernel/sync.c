#include "kernel/sync.h"

#include "alloc/memory.h"
#include "kernel/worker.h"
#include "tracking/ticks.h"

#include <math.h>

struct shown_event {
	_Alignas(CACHE_LINE) _Atomic double time;
	_Atomic uint64_t lp_and_type;
};

struct sync_board {
	void *heuristic;
	uint32_t *last_types; /* for each of the rank's LPs */
	struct shown_event *shown;
};

void sync_start(struct run *run)
{
	if(!run->settings.heuristic)
		return;
	struct sync_board *board = run->sync_board = memory_zeroed(1, sizeof *board);
	board->heuristic = run->settings.heuristic->create(run->placement.lps);
	if(!board->heuristic)
		memory_exhausted(run->placement.lps);
	board->last_types = memory_zeroed(run->slot_count, sizeof *board->last_types);
	board->shown = memory_map(run->worker_count * sizeof *board->shown);
}

void sync_destroy(struct run *run)
{
	struct sync_board *board = run->sync_board;
	if(!board)
		return;
	free(board->heuristic);
	free(board->last_types);
	memory_unmap(board->shown, run->worker_count * sizeof *board->shown);
	free(board);
}

static struct sync_event describe(const struct worker *worker, const struct event *event)
{
	return (struct sync_event){worker->lps[event->receiver].id, event->type, event->time};
}

static uint32_t *last_type_of(const struct run *run, const struct event *event)
{
	return &run->sync_board->last_types[event->receiver - run->first_slot];
}

void sync_show(struct worker *worker, const struct event *event)
{
	struct shown_event *shown = &worker->run->sync_board->shown[worker - worker->run->workers];
	const struct sync_event next = event ? describe(worker, event) : (struct sync_event){.time = INFINITY};
	if(atomic_load_explicit(&shown->time, memory_order_relaxed) != next.time)
		atomic_store_explicit(&shown->time, next.time, memory_order_relaxed);
	if(atomic_load_explicit(&shown->lp_and_type, memory_order_relaxed) != ((uint64_t)next.lp << 32 | next.type))
		atomic_store_explicit(&shown->lp_and_type, (uint64_t)next.lp << 32 | next.type, memory_order_relaxed);
}

/* The events of the other workers that could still disturb one at `time`. Those of other ranks are unknown. */
static size_t find_threats(const struct worker *worker, double time, struct sync_event *threats)
{
	const struct run *run = worker->run;
	const double lookahead = run->settings.lookahead;
	size_t count = 0;
	for(uint32_t i = 0; i < run->worker_count; i++) {
		const struct shown_event *shown = &run->sync_board->shown[i];
		const double start = atomic_load_explicit(&shown->time, memory_order_relaxed);
		const uint64_t lp_and_type = atomic_load_explicit(&shown->lp_and_type, memory_order_relaxed);
		if(&run->workers[i] != worker && start + lookahead < time)
			threats[count++] = (struct sync_event){lp_and_type >> 32, (uint32_t)lp_and_type, start};
	}
	return count;
}

static uint64_t add_to_hash(uint64_t hash, const struct sync_event *event)
{
	uint64_t time;
	memcpy(&time, &event->time, sizeof time);
	return fold_product(hash ^ time, ((uint64_t)event->lp << 32 | event->type) ^ 0x9e3779b97f4a7c15U);
}

static uint64_t hash_of(const struct sync_question *question)
{
	uint64_t hash = add_to_hash(question->previous_type + 1, &question->pending);
	for(size_t i = 0; i < question->other_count; i++)
		hash = add_to_hash(hash, &question->others[i]);
	return hash;
}

bool sync_permits(struct worker *worker, struct event *event)
{
	const struct run *run = worker->run;
	struct sync_event threats[MOST_THREADS];
	const struct sync_question question = {
	    .pending = describe(worker, event),
	    .previous_type = *last_type_of(run, event),
	    .others = threats,
	    .other_count = find_threats(worker, event->time, threats),
	    .threshold = run->settings.sync_threshold,
	};
	if(event->time < worker->gvt.time + run->settings.lookahead || !question.other_count ||
	   event->status & EVENT_WAS_GUESSED)
		return true;

	const uint64_t hash = hash_of(&question);
	if(hash == worker->refused_question)
		return false; /* asking again would only make the worker slow to notice news */

	const uint64_t start = ticks_now();
	const bool permits =
	    run->settings.heuristic->estimate(run->sync_board->heuristic, &question) < question.threshold;
	worker->counters.deciding_time += ticks_now() - start;
	worker->refused_question = permits ? 0 : hash;
	worker->counters.decisions += permits;
	event->status |= permits ? EVENT_WAS_GUESSED : 0;
	return permits;
}

void sync_note_send(struct worker *worker, uint32_t receiver, double time, unsigned type)
{
	struct sync_sends *sends = &worker->sends;
	MEMORY_RESERVE(sends->events, sends->count, sends->capacity);
	sends->events[sends->count++] = (struct sync_event){receiver, type, time};
}

void sync_after_event(struct worker *worker, const struct event *event)
{
	const struct run *run = worker->run;
	const struct sync_execution execution = {describe(worker, event), *last_type_of(run, event),
	                                         worker->sends.events, worker->sends.count};
	run->settings.heuristic->learn(run->sync_board->heuristic, &execution);
	*last_type_of(run, event) = event->type;
	worker->sends.count = 0;
}
