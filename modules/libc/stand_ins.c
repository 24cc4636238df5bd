#include "libc/stand_ins.h"

#include "alloc/memory.h"
#include "kernel/model/handler.h"
#include "libc/observed.h"
#include "libc/spare_gates.h"
#include "tracking/allowed.h"

static void *gate_for(const char *name, void *function)
{
	size_t index = 0;
	while(index < SPARE_GATES && spare_gate_functions[index].name &&
	      spare_gate_functions[index].address != function)
		index++;
	if(index == SPARE_GATES)
		handler_fail("uses more than %d of the system's functions through libraries", SPARE_GATES);
	if(!spare_gate_functions[index].name) /* the library that holds the name may be closed */
		spare_gate_functions[index] =
		    (struct named_function){function, memcpy(memory_zeroed(strlen(name) + 1, 1), name, strlen(name))};
	return (void *)spare_gates[index];
}

struct variable_search {
	const struct allowed_group *group;
	bool has_found;
};

static void *look_for_variable(const struct slot *slot, void *context)
{
	struct variable_search *search = context;
	search->has_found |= allowed_group_sets(search->group, slot->name);
	return NULL;
}

static bool is_seen_to_set_variables(const struct allowed_group *group, const struct loaded *caller)
{
	struct variable_search search = {group, false};
	for(const char *const *name = rewarp_import_names; group->unless && *name; name++)
		search.has_found |= allowed_group_sets(group, *name);
	if(group->unless && caller)
		loaded_bind(caller, look_for_variable, &search);
	return search.has_found;
}

/* What dlsym finds depends on who asks, and a replacement would ask as the program. */
static void *replacement_of(const char *name, const struct loaded *caller)
{
	if(caller && (strcmp(name, "dlsym") == 0 || strcmp(name, "dlvsym") == 0))
		return NULL;
	for(const struct named_function *replacement = rewarp_replacements; replacement->name; replacement++)
		if(strcmp(replacement->name, name) == 0)
			return replacement->address;
	return NULL;
}

void *stand_in_for(const char *name, void *function, const struct loaded *caller)
{
	const struct allowed_group *group = allowed_group_of(name);
	if(group && is_seen_to_set_variables(group, caller))
		return gate_for(name, function);
	return replacement_of(name, caller)
	           ?: group && group->use != USE_REPLACED ? function
	                                                  : gate_for(name, observer_of(name, function));
}
