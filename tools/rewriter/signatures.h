/* Which registers a function outside the model takes its arguments from. */
#pragma once

#include "rewriter/operation.h"

struct signature {
	unsigned integers, vectors; /* at most */
	bool is_variadic;           /* then AL counts the vectors */
	bool fails; /* it leaves a speculative event, which then runs again with shared memory as it is */
};

/* Of an unknown function, all that the calling convention allows. `name` may be NULL. */
struct signature signature_of(const char *name);

part_set signature_arguments(struct signature signature);
