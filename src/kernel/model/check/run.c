#include "kernel/model/check/run.h"

#include "kernel/model/check/access.h"
#include "kernel/model/check/blocks.h"
#include "kernel/model/check/bytes.h"
#include "kernel/model/check/locals.h"
#include "kernel/model/check/marks.h"
#include "kernel/model/check/undo.h"

#include <alloca.h>
#include <errno.h>

enum {
	OWN_STACK_BYTES = 4 << 10, /* for the frames of --check itself, above the model's */
	GARBAGE_STEP = 256,
	GARBAGE_MARGIN = 768, /* below the deepest frame that the real run was seen in */
	DEEPEST_GARBAGE = 16 << 10,
};

uint64_t check_call(const struct call *call, uint64_t garbage, size_t depth);

/* What a handler can change outside memory of the model's. */
struct surroundings {
	struct lp_registers registers;
	struct fp_control fp_control;
	int error_number;
	double totals[TOTAL_SLOTS];
};

static struct {
	struct call call;
	const any_function *versions;
	enum code_version version; /* of the rehearsals */
	bool is_predicate;
	uint64_t garbage, answer, output, real_path;
	size_t depth;
	enum mode mode;
	struct surroundings before, after;
} run;

static void save(struct surroundings *surroundings)
{
	const struct finale *finale = running.caller->finale;
	surroundings->registers = running.lp->registers;
	surroundings->fp_control = fp_read();
	surroundings->error_number = errno;
	if(finale->has_begun)
		memcpy(surroundings->totals, finale->totals, sizeof finale->totals);
}

static void restore(const struct surroundings *surroundings)
{
	struct finale *finale = running.caller->finale;
	running.lp->registers = surroundings->registers;
	if(!fp_equal(fp_read(), surroundings->fp_control))
		fp_write(surroundings->fp_control);
	errno = surroundings->error_number;
	if(finale->has_begun)
		memcpy(finale->totals, surroundings->totals, sizeof finale->totals);
}

/* The model's frames lie at the same addresses in every run of a trial. */
static void enter_model(void *context)
{
	const void *gap = alloca((uintptr_t)__builtin_frame_address(0) - trial.stack_top);
	__asm__ volatile("" : : "r"(gap), "r"(context));
	run.answer = check_call(&run.call, run.garbage, run.depth);
}

static struct outcome run_once(enum code_version version, uint64_t garbage)
{
	run.call.function = run.versions[version];
	run.garbage = garbage;
	run.output = trial.path = trial.accesses = 0;
	messages_rewind();
	rewarp_access.version = version;
	const bool returned = handler_try(enter_model, NULL);
	rewarp_access.version = CODE_PLAIN;

	const struct lp_registers *registers = &running.lp->registers;
	const struct finale *finale = running.caller->finale;
	return (struct outcome){
	    .incident = returned ? 0 : running.incident.kind,
	    .answer = returned && run.is_predicate && (uint8_t)run.answer,
	    .path = trial.path + trial.accesses,
	    .output = run.output,
	    .totals = finale->has_begun ? hash_bytes(0, finale->totals, sizeof finale->totals) : 0,
	    .registers =
	        hash_word(registers->draw_count, (uintptr_t)registers->state) + (uintptr_t)registers->library_state,
	    .locals = locals_hash(),
	    .sends = messages_sent(),
	};
}

/* It finds zeros where the last rehearsal had its garbage. */
struct outcome run_for_real(struct call call, const any_function *versions, bool is_predicate)
{
	run.call = call;
	run.versions = versions;
	run.is_predicate = is_predicate;
	trial.stack_top = trial.stack_deepest = (uintptr_t)__builtin_frame_address(0) - OWN_STACK_BYTES;
	rewarp_access.shortcut = trial_shortcut;
	rewarp_access.filter = trial_filter;
	rewarp_access.listener = check_access;
	locals_begin_trial();
	save(&run.before);
	const struct outcome outcome = run_once(CODE_CHECKED, 0);
	if(outcome.incident)
		handler_escape(outcome.incident);
	trial.real_accesses = trial.accesses;
	run.real_path = outcome.path;
	return outcome;
}

static void listen_to_rehearsal(const void *address, size_t size, enum access access, const void *instruction)
{
	(void)instruction;
	if((size || access == ACCESS_UNKNOWN) && !trial_may_rehearse(address, size, access))
		handler_escape(INCIDENT_SHARED);
}

void run_begin_rehearsals(enum code_version version)
{
	const size_t depth = round_up(trial.stack_top - trial.stack_deepest + GARBAGE_MARGIN, GARBAGE_STEP);
	run.depth = depth < DEEPEST_GARBAGE ? depth : DEEPEST_GARBAGE;
	run.version = version;
	run.mode = running.mode;
	save(&run.after);
	undo_keep_result();
	if(version != CODE_CHECKED)
		marks_keep(&running.lp->heap);
	running.mode = MODE_REHEARSAL;
	trial.is_rehearsal = true;
	rewarp_access.shortcut = NULL;
	rewarp_access.filter = trial_filter_rehearsal;
	rewarp_access.listener = listen_to_rehearsal;
}

struct outcome run_rehearsal(struct conditions conditions)
{
	if(trial.is_event) {
		void *payload = caller_place_payload(running.caller, running.event->size);
		caller_copy_payload(running.caller, payload, running.event);
		if(conditions.stray)
			xor_bytes(payload, payload, conditions.stray->difference, running.event->size);
	}
	undo_rewind(conditions.first_doubt, conditions.end_of_doubts);
	blocks_rewind();
	restore(&run.before);
	rewarp_unseen_write = false;

	struct outcome outcome = run_once(run.version, conditions.garbage);
	outcome.state = undo_differences();
	outcome.strayed = outcome.incident == INCIDENT_SHARED ||
	                  (outcome.incident == INCIDENT_IRREVOCABLE && running.incident.function);
	if(run.version != CODE_CHECKED) {
		outcome.path = run.real_path;
		outcome.strayed |= marks_show_stray_write(&running.lp->heap) || rewarp_unseen_write;
	}
	return outcome;
}

void run_end_rehearsals(void)
{
	running.mode = run.mode;
	trial.is_rehearsal = false;
	restore(&run.after);
}

void run_note_output(const void *text, size_t size)
{
	trial_note_depth(__builtin_frame_address(0));
	run.output = hash_bytes(run.output, text, size);
}
