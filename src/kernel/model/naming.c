#include "kernel/model/naming.h"

#include "alloc/bounds.h"
#include "tracking/rewritten.h"
#include "tracking/shared.h"
#include "tracking/shared_heap.h"

#include <dlfcn.h>
#include <stdarg.h>
#include <stdio.h>

static PRINTF_LIKE(1) struct words say(const char *format, ...)
{
	struct words words;
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(words.text, sizeof words.text, format, arguments);
	va_end(arguments);
	return words;
}

static const char *variable_pointing_to(const void *block)
{
	const struct model_variable *variables;
	for(size_t i = rewritten_variables(&variables); block && i--;)
		if(memmem(variables[i].address, variables[i].size, &block, sizeof block))
			return variables[i].name;
	return NULL;
}

static struct words name_heap_place(const struct sharing *sharing, const void *address)
{
	for(const struct lp *lp = sharing->lps; lp < sharing->lps + sharing->lp_count; lp++) {
		if(!heap_contains(&lp->heap, address))
			continue;
		const char *pointer = variable_pointing_to(lp_allocator->block_at(&lp->heap, address));
		return pointer ? say("the memory of LP %u (through the global variable %s)", lp->id, pointer)
		               : say("the memory of LP %u", lp->id);
	}
	return say("the memory of an LP of an earlier run");
}

static struct words name_shared_block(const void *address)
{
	const char *block = shared_heap_block_at(address), *pointer = variable_pointing_to(block);
	if(pointer)
		return say("the block that the global variable %s points to", pointer);
	return block ? say("a shared block (of at most %zu bytes, from outside events)", shared_heap_usable_size(block))
	             : say("a block that was allocated outside events");
}

struct words naming_place(const struct sharing *sharing, const void *address)
{
	const char *variable = naming_object_at(address).name, *range = shared_name_at(address);
	Dl_info library;
	if(variable)
		return say("the global variable %s", variable);
	if(region_contains(address))
		return name_heap_place(sharing, address);
	if(shared_heap_contains(address))
		return name_shared_block(address);
	if(range && dladdr(address, &library) && library.dli_sname)
		return say("%s, among %s", library.dli_sname, range);
	return range ? say("%s", range) : say("the memory at %p", address);
}

struct model_variable naming_object_at(const void *address)
{
	const struct model_variable *variables;
	for(size_t i = rewritten_variables(&variables); i--;)
		if((uintptr_t)address - (uintptr_t)variables[i].address < variables[i].size)
			return variables[i];
	char *block = shared_heap_contains(address) ? shared_heap_block_at(address) : NULL;
	return (struct model_variable){NULL, block ?: (void *)address, block ? shared_heap_usable_size(block) : 0};
}

void naming_treated(const struct sharing *sharing, struct treatments *treatments)
{
	for(struct treated *treated = treatments->all; treated < treatments->all + treatments->count; treated++) {
		const char *name = treated->start ? naming_object_at(treated->start).name : "blocks of other LPs";
		snprintf(treated->name, sizeof treated->name, "%.*s", (int)sizeof treated->name - 1,
		         name ?: naming_place(sharing, treated->start).text);
	}
	treatments_settle(treatments);
}

static struct words name_library_code(const void *code)
{
	Dl_info library;
	if(rewritten_contains(code))
		return say("%s", rewritten_function_name(code));
	return code && dladdr(code, &library) && library.dli_sname ? say("%s", library.dli_sname) : say("a library");
}

struct words naming_reason(const struct sharing *sharing, const struct reason *reason)
{
	const char *function = rewritten_function_name(reason->instruction);
	const struct words where = function ? say(" in %.*s", (int)strcspn(function, "."), function) : say("%s", "");
	if(reason->reach == REACH_EFFECT)
		return say("calls %s%s", reason->function, where.text);
	if(reason->reach == REACH_LIBRARY)
		return say("calls %s%s while LPs know addresses in each other's heaps",
		           name_library_code(reason->address).text, where.text);
	if(reason->reach == REACH_TOO_MUCH)
		return say("uses more shared memory than one event can keep apart, or adds to it what is not a finite "
		           "number%s",
		           where.text);
	static const struct {
		const char *verb, *remark;
	} phrases[] = {
	    [REACH_READ] = {"reads", ""},
	    [REACH_WRITE] = {"writes", ""},
	    [REACH_HIDDEN] = {"passes",
	                      " to a library or to code that could not be rewritten, while events write to its page"},
	    [REACH_DEPENDS] = {"reads", ", which other LPs write"},
	    [REACH_CONTESTS] = {"writes", ", which other LPs use"},
	};
	return say("%s %s%s%s", phrases[reason->reach].verb, naming_place(sharing, reason->address).text, where.text,
	           phrases[reason->reach].remark);
}

const char *naming_remedy(const struct reason *reason)
{
	if(reason->reach == REACH_EFFECT)
		return "do that in INIT or in fewer events";
	if(reason->reach == REACH_LIBRARY)
		return "keep pointers to an LP's blocks out of payloads and globals";
	if(region_contains(reason->address))
		return "send the data in an event rather than a pointer to it";
	if(reason->reach == REACH_HIDDEN)
		return "pass it a local copy, link that library as an archive unless it is libc, or see what `rewarp "
		       "inspect` says of that code";
	return "keep it in the LP's state, or let no event depend on its value";
}
