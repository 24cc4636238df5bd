#include "rewriter/overrides.h"

#include <string.h>

#define OVERRIDE_PREFIX "rewarp_override_"

static void override(struct object *model, struct symbol *overridden, struct symbol replacement)
{
	const struct symbol original = *overridden;
	struct symbol *way_back = object_find_global(model, text_of("rewarp_original_%s", original.name));
	overridden->section = replacement.section;
	overridden->value = replacement.value;
	overridden->size = replacement.size;
	if(way_back) {
		*way_back = original;
		way_back->binding = STB_LOCAL;
	}
}

void overrides_apply(struct object *model)
{
	foreach(symbol, model->symbols) {
		if(!starts_with(symbol->name, OVERRIDE_PREFIX) || !object_section_of(model, symbol))
			continue;
		struct symbol *overridden = object_find_global(model, symbol->name + strlen(OVERRIDE_PREFIX));
		if(overridden && object_section_of(model, overridden))
			override(model, overridden, *symbol);
	}
}
