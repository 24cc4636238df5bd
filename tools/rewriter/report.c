#include "rewriter/report.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum { MOST_NOTES = 10 };

static const char *const headings[VERDICT_COUNT] = {
    [MARKED] = "marked",    [MERGED] = "merged",          [ON_STACK] = "stack",
    [IN_GLOBAL] = "global", [IN_THREAD_LOCAL] = "thread", [FORCES_FULL_LOG] = "unseen"};

static const char *symbol_name(const struct object *object, uint32_t index)
{
	const struct symbol *symbol = &object->symbols.items[index];
	const struct section *section = object_section_of(object, symbol);
	if(section && symbol->type != STT_GNU_IFUNC)
		return text_of("%s%scode in section %s", symbol->name, *symbol->name ? ", " : "", section->name);
	return symbol->name;
}

/* Why the step forces a full log, as a predicate of its function, or NULL. */
static const char *cause_in(const struct program *program, const struct step *step)
{
	const struct function *function = step->function;
	const uint32_t offset = step->position - function->start;
	if(function->fallback)
		return text_of("has %s", function->fallback);
	if(step->verdict == FORCES_FULL_LOG)
		return text_of("has a system call or a store of unknown extent at +%#x", offset);
	if(!leaves_tracking(program, step) || step->position >= function->declared_end)
		return NULL;
	if(step->destination == TO_SYMBOL)
		return text_of("calls %s", symbol_name(program->object, step->target_symbol));
	return text_of("jumps at +%#x to code that has no tracked version", offset);
}

static bool add_once(word_list *words, const char *word)
{
	foreach(known, *words)
		if(strcmp(*known, word) == 0)
			return false;
	APPEND(*words, word);
	return true;
}

static word_list causes_in(const struct program *program, const struct function *function)
{
	word_list causes = {0};
	for(const struct step *step = function->steps; step < function->steps_end; step++) {
		const char *cause = cause_in(program, step);
		if(cause)
			add_once(&causes, cause);
	}
	return causes;
}

static void add_line(byte_list *text, const size_t *counts, const char *name)
{
	for(int verdict = MARKED; verdict < VERDICT_COUNT; verdict++) {
		const char *cell = counts ? text_of("%6zu  ", counts[verdict]) : text_of("%6s  ", headings[verdict]);
		append_bytes(text, cell, strlen(cell));
	}
	append_bytes(text, name, strlen(name));
	append_bytes(text, "\n", 1);
}

void report_add(const struct program *program)
{
	const uint16_t index = object_add_section(program->object, REPORT_SECTION, 0);
	byte_list *text = &program->object->sections.items[index]->bytes;
	size_t totals[VERDICT_COUNT] = {0};

	add_line(text, NULL, "function");
	foreach(function, program->functions) {
		size_t counts[VERDICT_COUNT] = {0};
		for(const struct step *step = function->steps; step < function->steps_end; step++) {
			counts[step->verdict]++;
			totals[step->verdict]++;
		}
		add_line(text, counts, function->name);
		const word_list causes = causes_in(program, function);
		foreach(cause, causes) {
			const char *line = text_of("%50sfull log: %s\n", "", *cause);
			append_bytes(text, line, strlen(line));
		}
	}
	add_line(text, totals, "(total)");
}

void report_print_notes(const struct program *program)
{
	const char *tool = program_invocation_short_name;
	word_list seen = {0};
	foreach(function, program->functions) {
		if(is_derived_from(function, "main")) /* no event runs it */
			continue;
		const word_list causes = causes_in(program, function);
		foreach(cause, causes) {
			const bool is_call = starts_with(*cause, "calls ");
			if(add_once(&seen, is_call ? *cause : text_of("%s %s", function->name, *cause)) &&
			   seen.count <= MOST_NOTES)
				fprintf(stderr, "%s: note: %s %s, which forces a full log\n", tool, function->name,
				        *cause);
		}
	}
	if(seen.count > MOST_NOTES)
		fprintf(stderr, "%s: note: and %zu more; `rewarp inspect` lists them all\n", tool,
		        seen.count - MOST_NOTES);
}
