#include "rewriter/notes.h"

#include "rewriter/demangle.h"
#include "rewriter/report.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { MOST_NOTES = 8, MOST_NAMES = 4 };

/* The functions that events can reach, in the order of their discovery. */
struct reach {
	const struct program *program;
	uint64_t own_size; /* of the code before the C++ library's */
	bool *is_reached;
	LIST(const struct function *) functions;
};

struct notes {
	word_list named; /* each callee and cause is named once */
	size_t count;
};

static bool runs_before_events(const struct function *function)
{
	static const char *const initialisers[] = {"_GLOBAL__sub_I_", "__cxx_global_var_init"};
	for(size_t i = 0; i < COUNT_OF(initialisers); i++)
		if(starts_with(function->name, initialisers[i]))
			return true;
	return is_derived_from(function, "main");
}

static void reach_position(struct reach *reach, uint64_t position)
{
	const struct step *step = program_step_at(reach->program, position);
	if(!step || position >= reach->own_size || runs_before_events(step->function))
		return;
	bool *is_reached = &reach->is_reached[step->function - reach->program->functions.items];
	if(!*is_reached)
		APPEND(reach->functions, step->function);
	*is_reached = true;
}

static void follow_calls(struct reach *reach, size_t first)
{
	for(size_t i = first; i < reach->functions.count; i++) {
		const struct function *function = reach->functions.items[i];
		for(const struct step *step = function->steps; step < function->steps_end; step++)
			if(step->destination == TO_STEP || step->destination == TO_PLAIN)
				reach_position(reach, step->target_position);
	}
}

static bool is_called_by(const struct object *runtime, const char *name)
{
	foreach(symbol, runtime->symbols)
		if(symbol->section == SHN_UNDEF && strcmp(symbol->name, name) == 0)
			return true;
	return false;
}

/* Events start in what the runtime calls by name, and in any function whose address is taken. */
static struct reach find_reach(const struct program *program, const struct object *runtime, uint64_t own_size)
{
	struct reach reach = {program, own_size, .is_reached = allocate(program->functions.count, sizeof(bool))};
	foreach(symbol, program->object->symbols)
		if(symbol->section == program->text_index && symbol->binding != STB_LOCAL &&
		   is_called_by(runtime, symbol->name))
			reach_position(&reach, symbol->value);
	follow_calls(&reach, 0);
	const size_t by_name = reach.functions.count;
	foreach(function, program->functions)
		if(function->steps->is_pointed_to)
			reach_position(&reach, function->start);
	follow_calls(&reach, by_name);
	return reach;
}

static void note(struct notes *notes, const struct function *function, const char *predicate)
{
	if(++notes->count <= MOST_NOTES)
		fprintf(stderr, "%s: note: %s %s\n", program_invocation_short_name, demangled_briefly(function->name),
		        predicate);
}

static const char *enumerate(const word_list *names)
{
	const size_t shown = names->count > MOST_NAMES ? MOST_NAMES - 1 : names->count;
	const char *text = names->items[0];
	for(size_t i = 1; i < shown; i++)
		text = text_of("%s%s%s", text, i + 1 == names->count ? " and " : ", ", names->items[i]);
	return shown < names->count ? text_of("%s and %zu more", text, names->count - shown) : text;
}

/* Before the run, or once for each static variable of C++. */
static bool is_seldom_called(const char *callee)
{
	return starts_with(callee, "argp_") || strcmp(callee, "__cxa_atexit") == 0;
}

static void note_function(struct notes *notes, const struct program *program, const struct function *function)
{
	word_list effects = {0}, untracked = {0};
	const char *own_cause = NULL;
	for(const struct step *step = function->steps; step < function->steps_end; step++) {
		const struct cost cost = report_cost_of(program, step);
		if(!cost.callee)
			own_cause = own_cause ?: cost.cause;
		else if(!is_seldom_called(cost.callee) && add_once(&notes->named, cost.callee))
			APPEND(*(cost.runs_alone ? &effects : &untracked), cost.callee);
	}
	if(effects.count)
		note(notes, function, text_of("calls %s: an event that does so runs alone", enumerate(&effects)));
	if(untracked.count)
		note(notes, function,
		     text_of("calls %s, which force%s a full log: writes there are not tracked", enumerate(&untracked),
		             untracked.count == 1 ? "s" : ""));
	if(own_cause &&
	   (strchr(own_cause, '+') || add_once(&notes->named, own_cause))) /* with an offset it is unique */
		note(notes, function, text_of("%s, which forces a full log", own_cause));
}

void notes_print(const struct program *program, const struct object *runtime, uint64_t own_size)
{
	const struct reach reach = find_reach(program, runtime, own_size);
	struct notes notes = {0};
	foreach(function, reach.functions)
		note_function(&notes, program, *function);
	if(notes.count > MOST_NOTES)
		fprintf(stderr, "%s: note: and %zu more; `rewarp inspect` lists them all\n",
		        program_invocation_short_name, notes.count - MOST_NOTES);
}
