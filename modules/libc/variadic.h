#pragma once

#include <stdarg.h>

/* The value of `call`, an int, with the parameters after `last` in a va_list named `arguments`. */
#define WITH_ARGUMENTS(last, call)                                                                                     \
	({                                                                                                             \
		va_list arguments;                                                                                     \
		va_start(arguments, last);                                                                             \
		const int outcome = (call);                                                                            \
		va_end(arguments);                                                                                     \
		outcome;                                                                                               \
	})
