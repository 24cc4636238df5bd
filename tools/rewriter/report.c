#include "rewriter/report.h"

#include "rewriter/demangle.h"

#include <string.h>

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

static struct cost cost_of_call(const struct program *program, uint32_t symbol)
{
	const struct import *import = &program->imports[symbol];
	if(import->known && !import->is_effect)
		return (struct cost){0};
	const char *callee = demangled_briefly(import->name ?: symbol_name(program->object, symbol));
	return (struct cost){text_of("calls %s", callee), callee, import->is_effect};
}

struct cost report_cost_of(const struct program *program, const struct step *step)
{
	const struct function *function = step->function;
	const uint32_t offset = step->position - function->start;
	if(function->fallback)
		return (struct cost){.cause = text_of("has %s", function->fallback)};
	if(step->switches_stack)
		return (struct cost){.cause = text_of("switches to another stack at +%#x", offset)};
	if(step->verdict == FORCES_FULL_LOG)
		return (struct cost){.cause =
		                         text_of("has a system call or a store of unknown extent at +%#x", offset)};
	if(step->position >= function->declared_end)
		return (struct cost){0};
	if(step->destination == TO_PLAIN)
		return (struct cost){.cause = text_of("jumps at +%#x to code that has no tracked version", offset)};
	return step->destination == TO_SYMBOL ? cost_of_call(program, step->target_symbol) : (struct cost){0};
}

bool add_once(word_list *words, const char *word)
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
		const struct cost cost = report_cost_of(program, step);
		if(cost.cause)
			add_once(&causes, text_of("%s: %s", cost.runs_alone ? "runs alone" : "full log", cost.cause));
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
		add_line(text, counts, demangled(function->name));
		const word_list causes = causes_in(program, function);
		foreach(cause, causes) {
			const char *line = text_of("%50s%s\n", "", *cause);
			append_bytes(text, line, strlen(line));
		}
	}
	add_line(text, totals, "(total)");
}
