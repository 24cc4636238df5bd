#include "tracking/rewritten.h"
#include "tracking/access.h"
#include "tracking/model_image.h"

#include <unwind.h>

REWARP_EXPORT _Thread_local bool rewarp_unseen_write;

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

static _Unwind_Reason_Code look_for_model(struct _Unwind_Context *frame, void *found)
{
	const char *call = (const char *)_Unwind_GetIP(frame) - 1;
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
