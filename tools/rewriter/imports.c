#include "rewriter/imports.h"

#include <string.h>

bool is_exported_function(const struct object *object, const struct symbol *symbol)
{
	const struct section *section = object_section_of(object, symbol);
	return symbol->binding != STB_LOCAL && section && section->header.sh_flags & SHF_EXECINSTR;
}

static word_list exported_functions(const struct object *runtime)
{
	word_list names = {0};
	foreach(symbol, runtime->symbols)
		if(is_exported_function(runtime, symbol))
			APPEND(names, symbol->name);
	return names;
}

static const char *find(const word_list *names, const char *prefix, const char *rest)
{
	foreach(name, *names)
		if(starts_with(*name, prefix) && strcmp(*name + strlen(prefix), rest) == 0)
			return *name;
	return NULL;
}

struct import *imports_resolve(struct object *model, const struct object *runtime, const word_list *assumed_pure)
{
	const word_list exports = exported_functions(runtime);
	const size_t count = model->symbols.count;
	struct import *imports = allocate(count, sizeof *imports);
	for(uint32_t i = 0; i < count; i++) {
		const char *name = model->symbols.items[i].name;
		imports[i].tracked = imports[i].guarded = i;
		imports[i].is_opaque = true;
		if(model->symbols.items[i].section != SHN_UNDEF)
			continue;
		const char *replacement = find(&exports, "rewarp_libc_", name);
		const char *wrapper = find(&exports, "rewarp_tracked_", name);
		if(replacement)
			model->symbols.items[i].name = replacement;
		if(wrapper)
			imports[i].tracked = object_import(model, wrapper, STT_NOTYPE);
		imports[i].guarded = imports[i].tracked;
		imports[i].is_opaque = wrapper || !(replacement || find(&exports, "", name));
		imports[i].known = replacement || wrapper || find(&exports, "", name) || find(assumed_pure, "", name) ||
		                   is_harmless(name);
	}
	return imports;
}
