#include "rewriter/imports.h"

#include "tracking/allowed.h"

#include <string.h>

struct resolver {
	struct object *model;
	word_list exports, undefined;
	const word_list *assumed_pure;
	bool has_gates;
};

bool is_exported_function(const struct object *object, const struct symbol *symbol)
{
	const struct section *section = object_section_of(object, symbol);
	return symbol->binding != STB_LOCAL && section && section->header.sh_flags & SHF_EXECINSTR;
}

bool exports_function(const struct object *object, const char *name)
{
	foreach(symbol, object->symbols)
		if(is_exported_function(object, symbol) && strcmp(symbol->name, name) == 0)
			return true;
	return false;
}

int compare_words(const void *left, const void *right)
{
	return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static const char *find(const word_list *names, const char *prefix, const char *rest)
{
	foreach(name, *names)
		if(starts_with(*name, prefix) && strcmp(*name + strlen(prefix), rest) == 0)
			return *name;
	return NULL;
}

static bool model_sees_what_it_sets(const struct resolver *resolver, const struct allowed_group *group)
{
	foreach(name, resolver->undefined)
		if(allowed_group_sets(group, *name))
			return true;
	return false;
}

static void replace(struct object *model, uint32_t index, const char *replacement)
{
	const struct symbol original = model->symbols.items[index];
	model->symbols.items[index].name = replacement;
	/* The runtime refers weakly to some originals, so that a static link takes them only for a model that asks. */
	object_add_symbol(model, original);
}

static void resolve(const struct resolver *resolver, struct import *import, uint32_t index)
{
	const word_list *exports = &resolver->exports;
	const char *name = import->name;
	const struct allowed_group *group = allowed_group_of(name);
	if(resolver->has_gates && group && model_sees_what_it_sets(resolver, group)) {
		import->is_unlisted = true;
		return;
	}
	const char *replacement = find(exports, REPLACEMENT_PREFIX, name);
	const bool is_allowed = group && !(resolver->has_gates && group->use == USE_REPLACED);
	const bool may_wrap = is_allowed || !resolver->has_gates;
	const char *tracked = may_wrap ? find(exports, "rewarp_tracked_", name) : NULL;
	const char *guarded = may_wrap ? find(exports, "rewarp_guarded_", name) : NULL;
	const char *undoable = may_wrap ? find(exports, "rewarp_undoable_", name) : NULL;
	const bool is_engine = replacement || find(exports, "", name);

	if(replacement)
		replace(resolver->model, index, replacement);
	import->tracked = tracked ? object_import(resolver->model, tracked, STT_NOTYPE) : index;
	import->guarded = guarded ? object_import(resolver->model, guarded, STT_NOTYPE) : import->tracked;
	import->is_unlisted = !is_engine && !is_allowed;
	import->is_opaque = !guarded && (tracked || !(is_engine || (is_allowed && group->use == USE_NONE)));
	import->known =
	    is_engine || tracked || (is_allowed && group->use != USE_WRITES) || find(resolver->assumed_pure, "", name);
	import->undoable = undoable  ? object_import(resolver->model, undoable, STT_NOTYPE)
	                   : tracked ? import->guarded
	                             : index;
	const char *mirrored = find(exports, "rewarp_mirrored_", name);
	import->mirrored = mirrored ? object_import(resolver->model, mirrored, STT_NOTYPE) : 0;
	import->is_unsaved = !import->known || (tracked && !guarded);
}

struct import *imports_resolve(struct object *model, const struct object *runtime, const word_list *assumed_pure)
{
	struct resolver resolver = {model, .assumed_pure = assumed_pure,
	                            .has_gates = exports_function(runtime, "rewarp_gate")};
	foreach(symbol, runtime->symbols)
		if(is_exported_function(runtime, symbol))
			APPEND(resolver.exports, symbol->name);

	const size_t count = model->symbols.count;
	struct import *imports = allocate(count, sizeof *imports);
	for(uint32_t i = 0; i < count; i++) {
		const struct symbol *symbol = &model->symbols.items[i];
		imports[i] =
		    (struct import){.tracked = i, .guarded = i, .is_opaque = true, .undoable = i, .is_unsaved = true};
		if(symbol->section == SHN_UNDEF && *symbol->name) {
			imports[i].name = text_of("%.*s", (int)strcspn(symbol->name, "@"), symbol->name);
			APPEND(resolver.undefined, imports[i].name);
		}
	}
	for(uint32_t i = 0; i < count; i++)
		if(imports[i].name)
			resolve(&resolver, &imports[i], i);
	return imports;
}
