#include "libc/lending.h"

#include "kernel/saving/kept.h"
#include "kernel/saving/libc_blocks.h"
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

static void *noted(void *block)
{
	libc_blocks_note(block);
	return block;
}

REWARP_EXPORT void *rewarp_inner_malloc(size_t size)
{
	return unlikely(running.lender) ? lend(size) : noted(ORIGINAL(malloc)(size));
}

REWARP_EXPORT void *rewarp_inner_calloc(size_t count, size_t size)
{
	size_t bytes;
	if(unlikely(running.lender) && !__builtin_mul_overflow(count, size, &bytes))
		return lend(bytes);
	return noted(ORIGINAL(calloc)(count, size));
}

REWARP_EXPORT void *rewarp_inner_realloc(void *block, size_t size)
{
	if(!is_libc_block(block))
		return rewarp_libc_realloc(block, size);
	libc_blocks_forget(block);
	return noted(ORIGINAL(realloc)(block, size));
}

REWARP_EXPORT void rewarp_inner_free(void *block)
{
	if(kept_contains(block)) {
		kept_free_stream(block);
	} else if(is_libc_block(block)) {
		libc_blocks_forget(block);
		ORIGINAL(free)(block);
	} else {
		rewarp_libc_free(block);
	}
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
