/* Keeps the exceptions of C++ within their handlers. In a model without C++, it all does nothing. */
#pragma once

#include <stdbool.h>

/* What the C++ library keeps for each thread, as its ABI lays it out. */
struct exceptions {
	void *caught;
	unsigned in_flight;
};

/* A handler that is left in the middle of a throw or a catch leaves them pointing into a heap that is then undone. */
struct exceptions exceptions_now(void);
void exceptions_restore(const struct exceptions *earlier);

bool exceptions_are_kept_at(const void *address);

/* Calls `body`. To an exception under it, nothing above has a catch, not even a main that runs the engine in a try. */
void exceptions_confine(void (*body)(void *context), void *context);
