#include "tracking/rewritten.h"
#include "tracking/access.h"
#include "tracking/model_image.h"

#include <unwind.h>

REWARP_EXPORT _Thread_local bool rewarp_unseen_write;

_Thread_local unsigned rewritten_callbacks;

/* The rewriter's definition replaces this one, which describes a program without a model. */
REWARP_EXPORT __attribute__((weak)) struct model_image rewarp_model_image;

static size_t offset_in_code(const void *address)
{
	return (uintptr_t)address - (uintptr_t)rewarp_model_image.code;
}

any_function rewritten_version(any_function plain, enum code_version version)
{
	const struct model_image *image = &rewarp_model_image;
	const size_t offset = offset_in_code(plain);
	if(version == CODE_PLAIN)
		return plain;
	const uint32_t entry = offset < image->plain_size ? image->entries[version - CODE_TRACKED][offset] : 0;
	return entry ? (any_function)(image->code + entry) : NULL;
}

static const struct model_import *import_of(any_function plain)
{
	const struct model_image *image = &rewarp_model_image;
	for(size_t i = 0; i < image->import_count; i++)
		if(image->imports[i].plain == plain)
			return &image->imports[i];
	return NULL;
}

any_function rewritten_callback(any_function plain)
{
	const bool is_watched = rewarp_access.version >= CODE_UNDOABLE;
	const any_function clone = rewritten_version(plain, is_watched ? rewarp_access.version : CODE_TRACKED);
	if(clone)
		return clone;
	const struct model_import *import = import_of(plain);
	if(!import || import->is_opaque)
		access_note(plain, 0, ACCESS_UNKNOWN);
	if(import)
		return is_watched ? import->guarded : import->tracked;
	rewarp_unseen_write = true;
	return plain;
}

bool rewritten_contains(const void *address)
{
	return offset_in_code(address) < rewarp_model_image.size;
}

const char *rewritten_function_name(const void *address)
{
	const struct model_image *image = &rewarp_model_image;
	const size_t offset = offset_in_code(address);
	if(offset >= image->size)
		return NULL;
	for(size_t version = CODE_VERSIONS; version--;)
		for(size_t i = image->function_count; i-- && offset >= image->functions[0].starts[version];)
			if(offset >= image->functions[i].starts[version])
				return image->functions[i].name;
	return NULL;
}

static const struct site *first_from(struct site_table table, enum code_version version, size_t offset)
{
	size_t low = 0, high = table.count;
	while(low < high) {
		const size_t middle = (low + high) / 2;
		if(table.all[middle].offsets[version - CODE_TRACKED] < offset)
			low = middle + 1;
		else
			high = middle;
	}
	return low < table.count ? &table.all[low] : NULL;
}

static const struct site *exactly_at(struct site_table table, enum code_version version, size_t offset)
{
	const struct site *site = first_from(table, version, offset);
	return site && site->offsets[version - CODE_TRACKED] == offset ? site : NULL;
}

const struct site *site_at(const void *address)
{
	const struct site *site = exactly_at(rewarp_model_image.save_sites, CODE_UNDOABLE, offset_in_code(address));
	for(enum code_version version = CODE_TRACKED; !site && version < CODE_VERSIONS; version++)
		site = exactly_at(rewarp_model_image.sites, version, offset_in_code(address));
	return site;
}

const struct site *site_after(const void *address, enum code_version version)
{
	const struct site *site = first_from(rewarp_model_image.sites, version, offset_in_code(address));
	const struct site *end = rewarp_model_image.sites.all + rewarp_model_image.sites.count;
	while(site && site->kind >= SITE_FACTORS)
		site = site + 1 < end ? site + 1 : NULL;
	return site;
}

static _Unwind_Reason_Code look_for_model(struct _Unwind_Context *frame, void *found)
{
	const char *call = (const char *)(_Unwind_GetIP(frame) - 1); /* 0 in the outermost frame */
	if(!rewritten_contains(call))
		return _URC_NO_REASON;
	*(const void **)found = call;
	return _URC_END_OF_STACK;
}

const void *rewritten_latest_call(void)
{
	const void *found = NULL;
	_Unwind_Backtrace(look_for_model, &found);
	return found;
}

size_t rewritten_variables(const struct model_variable **variables)
{
	*variables = rewarp_model_image.variables;
	return rewarp_model_image.variable_count;
}

size_t rewritten_thread_data(const struct model_thread_span **spans)
{
	*spans = rewarp_model_image.thread_data;
	return rewarp_model_image.thread_data_count;
}

size_t rewritten_data(const struct model_span **spans)
{
	*spans = rewarp_model_image.data;
	return rewarp_model_image.data_count;
}

bool rewritten_sets_fp_control(void)
{
	return rewarp_model_image.sets_fp_control;
}

bool rewritten_makes_system_calls(void)
{
	return rewarp_model_image.makes_system_calls;
}
