#include "kernel/model/check/check.h"

#include "kernel/model/check/access.h"
#include "kernel/model/check/blame.h"
#include "kernel/model/check/locals.h"
#include "kernel/model/check/marks.h"
#include "kernel/model/check/survey.h"
#include "kernel/model/check/ties.h"
#include "kernel/model/check/undo.h"
#include "kernel/model/check/verdict.h"
#include "tracking/shared.h"

#include <inttypes.h>

/* Of one kind of call. */
struct coverage {
	uint64_t calls, gaps;
	struct words first_gap;
};

static struct {
	struct model model;
	any_function handlers[CODE_VERSIONS], predicates[CODE_VERSIONS];
	struct coverage events, others;
	uint64_t doubtful_calls, next_seal;
	struct stray_bytes *stray;
} check;

static void count_pages(const char *start, size_t size, const char *name, void *count)
{
	(void)start, (void)name;
	*(uint64_t *)count += size / PAGE_BYTES;
}

/* Sealed memory shows what a library writes, and stops a rehearsal that strays. An effect opens it. To seal it again
 * takes time for each page, so that is done at most once in as many events. */
static void keep_sealed(void)
{
	if(check.events.calls < check.next_seal || !shared_was_opened())
		return;
	shared_seal();
	check.next_seal = check.events.calls;
	shared_each(count_pages, &check.next_seal);
}

/* What the checked version cannot tell of, the kernel has noted. */
static void review_reach(const struct sharing *sharing)
{
	if(sharing->first_write.reach && trial.is_event && trial.gap == GAP_LIBRARY)
		check_refuse(sharing->first_write);
	if(sharing->reason.reach == REACH_EFFECT)
		trial.gap = GAP_EFFECT;
	else if(sharing->reason.reach)
		trial_note_gap(GAP_ELSEWHERE);
}

static struct words name_gap(const struct sharing *sharing)
{
	static const struct words fixed[] = {
	    [GAP_ELSEWHERE] = {"writes outside the LPs' heaps"},
	    [GAP_TOO_LARGE] = {"changes too much memory to be undone"},
	    [GAP_IRREVOCABLE] = {"stops the run or allocates a huge block"},
	};
	if(trial.gap == GAP_EFFECT)
		return naming_reason(sharing, &sharing->reason);
	return trial.gap == GAP_LIBRARY ? check_name_library_call() : fixed[trial.gap];
}

static void close_trial(const struct sharing *sharing)
{
	struct coverage *coverage = trial.is_event ? &check.events : &check.others;
	coverage->calls++;
	if(trial.gap) {
		undo_drop_doubts();
		if(!coverage->gaps++)
			coverage->first_gap = name_gap(sharing);
	}
	undo_close();
	blocks_close();
	free(check.stray);
	check.stray = NULL;
}

static void open_trial(void)
{
	trial.is_event = !running.is_sweep;
	trial.gap = GAP_NONE;
	const uint32_t tag_mask = trial.is_event ? CELL_TAG : 0; /* the other calls may use any LP's blocks */
	const uint32_t written = CELL_OPEN | (trial.is_event ? CELL_CHANGED : 0);
	trial.readiness[ACCESS_READ] =
	    (struct readiness){running.lp->id << CELL_TAG_SHIFT, tag_mask | CELL_IN_DOUBT | CELL_ROOM};
	trial.readiness[ACCESS_WRITE] = (struct readiness){written, written | CELL_ROOM};
	if(trial.is_event) {
		keep_sealed();
		check.stray = messages_take_stray_bytes(running.event);
		ties_note_event(check.stray);
	}
}

static uint8_t survey_call(struct call call, const any_function *versions)
{
	const uintptr_t *words = call.arguments;
	uint8_t answer = 0;
	survey_begin_event();
	if(versions == check.predicates)
		answer = ((end_predicate)versions[CODE_CHECKED])(words[0], (void *)words[1]);
	else
		((event_handler)versions[CODE_CHECKED])(words[0], running.event->time, words[1], (void *)words[2],
		                                        words[3], (void *)words[4]);
	survey_end_event();
	return answer;
}

static uint8_t try_call(struct call call, const any_function *versions)
{
	if(survey_is_on())
		return survey_call(call, versions);
	struct sharing *sharing = running.caller->sharing;
	sharing->reason = sharing->first_write = (struct reason){0};
	running.is_watched = true;
	open_trial();
	if(versions[CODE_CHECKED] == versions[CODE_PLAIN])
		check_access(versions[CODE_PLAIN], 0, ACCESS_UNKNOWN, NULL);
	const struct outcome real = run_for_real(call, versions, versions == check.predicates);
	review_reach(sharing);
	if(survey_is_on()) {
		survey_end_event();
		return real.answer;
	}
	if(trial.is_event && real.output)
		ties_note_output(check.stray);
	if(!trial.gap)
		check.doubtful_calls += verdict_reach(&real, check.stray);
	close_trial(sharing);
	running.is_watched = false;
	return real.answer;
}

static void handle(uint64_t lp, double now, unsigned type, void *payload, uint64_t size, void *state)
{
	trial.payload = (uintptr_t)payload;
	trial.payload_room = payload ? size + CACHE_LINE : 0;
	try_call((struct call){NULL, now, {lp, type, (uintptr_t)payload, size, (uintptr_t)state}}, check.handlers);
}

static unsigned char ask(uint64_t lp, void *state)
{
	trial.payload_room = 0;
	return try_call((struct call){.arguments = {lp, (uintptr_t)state}}, check.predicates);
}

void check_note_send(uint64_t receiver, double time, unsigned type, const void *payload, unsigned size)
{
	if(survey_is_on())
		return;
	trial_note_depth(__builtin_frame_address(0));
	messages_note(receiver, time, type, payload, size);
}

void check_note_output(const void *text, size_t size)
{
	if(trial.cells && !survey_is_on())
		run_note_output(text, size);
}

/* A function of a shared library has only its plain version. */
static void find_versions(any_function *versions, any_function plain)
{
	for(enum code_version version = CODE_PLAIN; version < CODE_VERSIONS; version++)
		versions[version] = version == CODE_PLAIN ? plain : rewritten_version(plain, version) ?: plain;
}

const struct model *check_in_place_of(const struct model *model)
{
	memset(&check, 0, sizeof check);
	find_versions(check.handlers, (any_function)model->handler);
	find_versions(check.predicates, (any_function)model->predicate);
	check.model = *model;
	check.model.handler = handle;
	check.model.predicate = ask;
	return &check.model;
}

void check_start(const struct sharing *sharing)
{
	owners_start(&sharing->lps->heap, sizeof *sharing->lps, sharing->lp_count);
	undo_start(sharing->lp_count);
	locals_start();
	ties_start(sharing->lp_count);
	verdict_start();
}

void check_stop(void)
{
	shared_open();
	running.is_watched = false;
	free(check.stray);
	check_access_stop();
	blocks_stop();
	locals_stop();
	marks_stop();
	messages_stop();
	ties_stop();
	undo_stop();
	trial = (struct trial){0};
}

const char *check_summary(enum end_reason reason)
{
	static char line[4 * sizeof(struct words)];
	const struct coverage *events = &check.events, *others = &check.others;
	FILE *text = fmemopen(line, sizeof line, "w");
	if(!text)
		return NULL;
	if(reason == END_INTERRUPTED)
		fprintf(text,
		        "--check was interrupted: it got through %" PRIu64 " events, and knows nothing of the rest",
		        events->calls);
	else if(events->gaps)
		fputs("--check found no fault in what it saw", text);
	else
		fputs("--check found that every event repeats and writes only its own LP's memory", text);
	if(events->gaps)
		fprintf(text,
		        "; it could not wholly see or repeat %" PRIu64 " of the %" PRIu64
		        " events, the first of which %s",
		        events->gaps, events->calls, events->first_gap.text);
	if(others->gaps)
		fprintf(text,
		        "; it could not repeat %" PRIu64 " of the %" PRIu64
		        " calls that start, ask or finish an LP, the first of which %s",
		        others->gaps, others->calls, others->first_gap.text);
	if(check.doubtful_calls)
		fprintf(text,
		        "; %" PRIu64 " calls passed on uninitialised bytes, such as padding, that decided nothing",
		        check.doubtful_calls);
	fclose(text);
	return line;
}
