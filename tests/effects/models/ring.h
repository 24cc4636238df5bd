/* LPs that pass events round a ring. A scenario keeps a count by some means of libc or of a library, and the ring
 * compares it with the count in the LP's state. */
#pragma once

#undef NDEBUG
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct lp {
	unsigned id;
	unsigned long count; /* of its events, with the running one */
	void *thing;
	FILE *stream;
	char *text;
	size_t size;
};

struct scenario {
	const char *name;
	unsigned long (*step)(struct lp *lp); /* returns its own idea of lp->count */
	void (*start)(struct lp *lp);
	void (*finish)(struct lp *lp);
};

/* The variable SCENARIO names one; without it the first is taken. A null name ends them. */
extern const struct scenario scenarios[];
