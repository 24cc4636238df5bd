#include "libc/lending.h"

#include "libc/allocation.h"

/* In a static link, even these functions' own calls of X would come back to them. */
#define ORIGINAL(name)                                                                                                 \
	({                                                                                                             \
		extern REWARP_EXPORT typeof(name) __real_##name __attribute__((weak));                                 \
		__real_##name ? __real_##name : (name);                                                                \
	})

static void *lend(size_t size)
{
	void *(*const allocate)(size_t) = running.lender;
	running.lender = NULL;
	return allocate(size);
}

REWARP_EXPORT void *rewarp_inner_malloc(size_t size)
{
	return unlikely(running.lender) ? lend(size) : ORIGINAL(malloc)(size);
}

REWARP_EXPORT void *rewarp_inner_calloc(size_t count, size_t size)
{
	size_t bytes;
	if(unlikely(running.lender) && !__builtin_mul_overflow(count, size, &bytes))
		return lend(bytes);
	return ORIGINAL(calloc)(count, size);
}

REWARP_EXPORT void *rewarp_inner_realloc(void *block, size_t size)
{
	return is_libc_block(block) ? ORIGINAL(realloc)(block, size) : rewarp_libc_realloc(block, size);
}

REWARP_EXPORT void rewarp_inner_free(void *block)
{
	if(is_libc_block(block))
		ORIGINAL(free)(block);
	else
		rewarp_libc_free(block);
}

static void *inner_function(const struct slot *slot, void *context)
{
	static const struct {
		const char *name;
		void *address;
	} functions[] = {{"malloc", rewarp_inner_malloc},
	                 {"calloc", rewarp_inner_calloc},
	                 {"realloc", rewarp_inner_realloc},
	                 {"free", rewarp_inner_free}};
	(void)context;
	for(size_t i = 0; i < COUNT_OF(functions); i++)
		if(strcmp(slot->name, functions[i].name) == 0)
			return functions[i].address;
	return NULL;
}

void lending_start(const struct loaded *libc)
{
	loaded_bind(libc, inner_function, NULL);
}
