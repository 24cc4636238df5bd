#include "kernel/logs/validation.h"

#include "alloc/undo_log.h"
#include "kernel/model/handler.h"
#include "kernel/settings/settings.h"
#include "tracking/rewritten.h"

#include <dlfcn.h>
#include <stdio.h>

enum { INCREMENTAL_LOGS_IN_A_ROW = 64 };

static void start_plan(void *state, const struct policy_settings *settings, uint32_t lp, size_t state_bytes,
                       struct log_plan *plan)
{
	(void)state, (void)lp, (void)state_bytes;
	*plan = (struct log_plan){true, settings->fixed_interval ? settings->fixed_interval : 1,
	                          INCREMENTAL_LOGS_IN_A_ROW, UINT32_MAX, false};
}

static void keep_plan(void *state, const struct policy_settings *settings, const struct log_observation *seen,
                      struct log_plan *plan)
{
	(void)state, (void)settings, (void)seen, (void)plan;
}

const struct log_policy validation_policy = {.name = "validation", .start = start_plan, .review = keep_plan};

static const char *function_at(const void *instruction)
{
	const char *name = rewritten_function_name(instruction);
	Dl_info library;
	if(!name && dladdr(instruction, &library))
		name = library.dli_sname ? library.dli_sname : library.dli_fname;
	return name ? name : "an unknown function";
}

static void report(struct validator *validator, struct lp *lp, const struct event *event, const struct mismatch *found,
                   const char *fault)
{
	validator->counters->mismatches++;
	if(running.caller->ending.reason == END_MISMATCH)
		return;
	char place[80], writer[200] = "";
	if(found->block)
		snprintf(place, sizeof place, "offset %td of the block at %p", found->address - found->block,
		         found->block);
	else
		snprintf(place, sizeof place, "%p, which is in no block in use", found->address);
	if(found->instruction)
		snprintf(writer, sizeof writer,
		         found->wrote_the_byte ? "; %s wrote it" : "; %s first wrote to that page",
		         function_at(found->instruction));

	running.lp = lp;
	running.event = event;
	handler_blame(END_MISMATCH, EXIT_MISMATCH, "failed validation: %s %s%s", fault, place, writer);
	running.lp = NULL;
}

void validation_check_logs(struct validator *validator, struct lp *lp, const struct event *event)
{
	struct mismatch found;
	if(!oracle_check_chain(&validator->oracle, &lp->logs, &lp->heap, &found))
		report(validator, lp, event, &found, "its logs differ from its state at");
}

/* What an incremental log would copy now. */
static size_t count_marked_bytes(struct validator *validator, const struct lp *lp)
{
	struct log_store *store = &validator->logger->store;
	dirty_collect(&store->dirty, &lp->heap);
	for(size_t i = 0; i < store->dirty.count; i++)
		cards_mark(dirty_card_address(store->dirty.cards[i]), 1);
	if(store->logs_chunks)
		dirty_widen_to_chunks(&store->dirty, &lp->heap);
	return store->dirty.count * CARD_SIZE;
}

void validation_before_event(struct validator *validator, struct lp *lp, const struct event *event, const char *undo)
{
	if(event->status & EVENT_OPENS_INTERVAL)
		validation_check_logs(validator, lp, event);
	validator->undo = undo;
	if(lp->logs.newest && !lp->heap.tracked)
		return;
	validator->marked_bytes = lp->logs.newest ? count_marked_bytes(validator, lp) : undo_log_bytes();
	if(!lp->logs.newest)
		log_take_full(&validator->state, &validator->logger->store, &lp->heap, &lp->registers, 0);
	(validator->logger->rules->tracker->watches_pages ? oracle_watch_by_copies : oracle_watch)(&validator->oracle,
	                                                                                           &lp->heap);
}

static void count_checked_event(struct validator *validator, size_t marked_bytes)
{
	struct counters *counters = validator->counters;
	const struct changes changes = oracle_count_changes(&validator->oracle);
	counters->checked++;
	counters->changed_bytes += changes.changed;
	counters->marked_bytes += marked_bytes;
	counters->page_bytes += changes.in_written_pages;
}

static void ignore_note(uint64_t note, void *context)
{
	(void)note, (void)context;
}

/* Undoes the event's writes, compares, and puts them back. */
static void check_undo_log(struct validator *validator, struct lp *lp, const struct event *event)
{
	struct log_store *store = &validator->logger->store;
	struct log_chain after = {0};
	struct mismatch found;
	count_checked_event(validator, undo_log_bytes() - validator->marked_bytes);
	oracle_look_away(&validator->oracle);

	log_take_full(&after, store, &lp->heap, &lp->registers, 0);
	undo_log_rewind(validator->undo, rewarp_undo.cursor, &lp->heap, ignore_note, NULL);
	if(!oracle_check_chain(&validator->oracle, &validator->state, &lp->heap, &found))
		report(validator, lp, event, &found, "the undo log does not bring back");
	lp->heap.unmarked_writes = true;
	log_restore(&after, store, &lp->heap, &lp->registers, 0);
	log_chain_clear(&after, store);
}

/* A heap that is not tracked, or owns up to unmarked writes, gets a full log, which needs no marks. */
static void check_marks(struct validator *validator, struct lp *lp, const struct event *event)
{
	const struct tracker *tracker = validator->logger->rules->tracker;
	struct mismatch found;
	if(lp->heap.tracked && tracker->watches_pages)
		tracker->harvest(&lp->heap);
	if(!lp->heap.tracked || lp->heap.unmarked_writes || heap_shares_pages(&lp->heap)) {
		validator->counters->skipped++;
		return;
	}
	count_checked_event(validator, count_marked_bytes(validator, lp) - validator->marked_bytes);
	if(!oracle_check_marks(&validator->oracle, &found))
		report(validator, lp, event, &found, "no mark covers the write to");
}

void validation_after_event(struct validator *validator, struct lp *lp, const struct event *event)
{
	(validator->state.newest ? check_undo_log : check_marks)(validator, lp, event);
	validation_abandon_event(validator);
}

void validation_abandon_event(struct validator *validator)
{
	oracle_look_away(&validator->oracle);
	log_chain_clear(&validator->state, &validator->logger->store);
}
