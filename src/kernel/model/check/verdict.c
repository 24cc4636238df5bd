#include "kernel/model/check/verdict.h"

#include "kernel/model/check/bytes.h"
#include "kernel/model/check/locals.h"
#include "kernel/model/check/marks.h"
#include "kernel/model/check/undo.h"
#include "tracking/shared.h"

enum {
	THOROUGH_ACCESSES = 1 << 20, /* at the start of a run, which are rehearsed in the checked version at any cost */
	REPETITIONS = 3,             /* the first may bind a symbol or grow a buffer, and so leave other garbage */
	REPETITION_PRICE = 8,        /* in trials */
	FIRST_CREDIT = 4096 * REPETITION_PRICE,
	MOST_DOUBTS_TRIED = 256,
};

/* As integers and as floating-point numbers, one is positive and one negative. Neither is an address. */
static const uint64_t garbage[] = {0x5b5b5b5b5b5b5b5bU, 0xc7c7c7c7c7c7c7c7U};

static uint64_t trials, accesses, credit;

void verdict_start(void)
{
	trials = accesses = 0;
	credit = FIRST_CREDIT;
}

/* What two runs decide differently, or NULL. */
static const char *decision_between(const struct outcome *a, const struct outcome *b)
{
	if(a->strayed != b->strayed)
		return "a branch or an address";
	if(a->incident != b->incident)
		return "whether it fails";
	if(a->sends.others != b->sends.others)
		return "which events it sends";
	if(a->sends.times != b->sends.times)
		return "the time of an event";
	if(a->output != b->output)
		return "what it prints";
	if(a->answer != b->answer)
		return "whether the run ends";
	if(a->totals != b->totals)
		return "a total";
	return a->path != b->path || a->registers != b->registers ? "a branch or an address" : NULL;
}

static bool leave_same_bytes(const struct outcome *a, const struct outcome *b)
{
	return a->state == b->state && a->sends.payloads == b->sends.payloads && a->locals == b->locals;
}

static _Noreturn void refuse_as_erratic(void)
{
	run_end_rehearsals();
	handler_fail("does not repeat: run again from the same state, it leaves another state or sends other events");
}

/* Tells garbage from a clock. */
static void expect_repetition(struct outcome last, struct conditions conditions)
{
	for(int repetitions = 1;; repetitions++) {
		const struct outcome next = run_rehearsal(conditions);
		if(!decision_between(&last, &next) && leave_same_bytes(&last, &next))
			return;
		if(repetitions == REPETITIONS && last.locals == next.locals)
			refuse_as_erratic();
		if(repetitions == REPETITIONS) {
			run_end_rehearsals();
			locals_refuse_update();
		}
		last = next;
	}
}

static const char *decided_by(const struct outcome *control, struct conditions conditions)
{
	const struct outcome outcome = run_rehearsal(conditions);
	return decision_between(control, &outcome);
}

static _Noreturn void refuse_doubt(const char *decision, size_t index)
{
	run_end_rehearsals();
	handler_fail("lets uninitialised bytes of its state decide %s; %s stored them", decision,
	             origin_name(undo_doubt(index)->origin).text);
}

/* Varies one thing at a time. */
static _Noreturn void blame(struct conditions all)
{
	const struct outcome control = run_rehearsal((struct conditions){0});
	const char *decision = decided_by(&control, (struct conditions){.garbage = all.garbage});
	if(decision) {
		run_end_rehearsals();
		handler_fail("lets uninitialised bytes of its stack decide %s; give each local variable a value",
		             decision);
	}
	if(all.stray && (decision = decided_by(&control, (struct conditions){.stray = all.stray}))) {
		run_end_rehearsals();
		handler_fail(
		    "lets uninitialised bytes of its payload decide %s; %s sent a payload that has such stray bytes "
		    "from offset %zu: check its size, and fill it",
		    decision, origin_name(all.stray->origin).text, stray_bytes_start(all.stray));
	}
	for(size_t i = 0; i < all.end_of_doubts && i < MOST_DOUBTS_TRIED; i++)
		if((decision = decided_by(&control, (struct conditions){.first_doubt = i, .end_of_doubts = i + 1})))
			refuse_doubt(decision, i);
	if(!(decision = decided_by(&control, all)))
		refuse_as_erratic();
	run_end_rehearsals();
	handler_fail("lets uninitialised bytes decide %s", decision);
}

static enum code_version choose_version(void)
{
	accesses += trial.real_accesses;
	const bool is_quick = accesses > THOROUGH_ACCESSES && !shared_was_opened() && marks_pay(&running.lp->heap);
	return is_quick ? CODE_TRACKED : CODE_CHECKED;
}

/* A model may copy padding in every event. It is too dear to make sure each time that padding is all it is. */
static bool can_afford_repetition(void)
{
	if(credit < REPETITION_PRICE)
		return false;
	credit -= REPETITION_PRICE;
	return true;
}

bool verdict_reach(const struct outcome *real, const struct stray_bytes *stray)
{
	const struct conditions conditions = {garbage[hash_word(0, trials++) >> 63], stray, 0, undo_doubt_count()};
	credit++;
	run_begin_rehearsals(choose_version());
	const struct outcome other = run_rehearsal(conditions);
	if(other.incident == INCIDENT_IRREVOCABLE && !other.strayed) {
		trial_note_gap(GAP_IRREVOCABLE);
		undo_restore_result();
		run_end_rehearsals();
		return false;
	}

	const bool decides = decision_between(real, &other), differs = !leave_same_bytes(real, &other);
	if(decides || (differs && can_afford_repetition()))
		expect_repetition(other, conditions);
	if(decides)
		blame(conditions);
	if(differs || conditions.end_of_doubts)
		undo_adopt_differences();
	if(differs)
		messages_adopt_differences();
	run_end_rehearsals();
	return differs;
}
