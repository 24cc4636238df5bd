#include "kernel/model/exceptions.h"

#include "alloc/compiler.h"

#include <stdint.h>

extern REWARP_EXPORT struct exceptions *__cxa_get_globals(void) __attribute__((weak));

struct exceptions exceptions_now(void)
{
	return __cxa_get_globals ? *__cxa_get_globals() : (struct exceptions){0};
}

void exceptions_restore(const struct exceptions *earlier)
{
	if(__cxa_get_globals)
		*__cxa_get_globals() = *earlier;
}

bool exceptions_are_kept_at(const void *address)
{
	return __cxa_get_globals && (uintptr_t)address - (uintptr_t)__cxa_get_globals() < sizeof(struct exceptions);
}
