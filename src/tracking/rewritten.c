#include "tracking/rewritten.h"
#include "tracking/access.h"
#include "tracking/model_image.h"

REWARP_EXPORT _Thread_local bool rewarp_unseen_write;
REWARP_EXPORT _Thread_local struct access_watch rewarp_access;
REWARP_EXPORT _Thread_local uint64_t rewarp_spill[SPILL_BYTES / sizeof(uint64_t)];

/* The rewriter's definition replaces this one, which describes a program without a model. */
REWARP_EXPORT __attribute__((weak)) struct model_image rewarp_model_image;

static size_t offset_in_code(const void *address)
{
	return (uintptr_t)address - (uintptr_t)rewarp_model_image.code;
}

any_function rewritten_tracked_version(any_function plain)
{
	const struct model_image *image = &rewarp_model_image;
	const size_t offset = offset_in_code(plain);
	if(offset >= image->plain_size || !image->entries[offset])
		return NULL;
	return (any_function)(image->code + image->entries[offset]);
}

any_function rewritten_callback(any_function plain)
{
	const struct model_image *image = &rewarp_model_image;
	const any_function tracked = rewritten_tracked_version(plain);
	if(tracked)
		return tracked;
	for(size_t i = 0; i < image->import_count; i++)
		if(image->imports[i].plain == plain)
			return image->imports[i].tracked;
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
	for(size_t i = image->function_count; i--;) {
		const struct model_function *function = &image->functions[i];
		if(offset >= (offset < image->plain_size ? function->plain : function->tracked))
			return function->name;
	}
	return NULL;
}

size_t rewritten_variables(const struct model_variable **variables)
{
	*variables = rewarp_model_image.variables;
	return rewarp_model_image.variable_count;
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
