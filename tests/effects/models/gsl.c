#include "ring.h"

#include <gsl/gsl_rng.h>

static void make_generator(struct lp *lp)
{
	gsl_rng_set(lp->thing = gsl_rng_alloc(gsl_rng_mt19937), lp->id + 1);
}

/* How many numbers a fresh generator draws before this one. */
static unsigned long draw(struct lp *lp)
{
	const unsigned long drawn = gsl_rng_get(lp->thing);
	unsigned long count = 1;
	gsl_rng *fresh = gsl_rng_alloc(gsl_rng_mt19937);
	for(gsl_rng_set(fresh, lp->id + 1); gsl_rng_get(fresh) != drawn;)
		count++;
	gsl_rng_free(fresh);
	return count;
}

/* The variable is the library's, and gcc's link copies it into the program. */
static unsigned long count_in_default_seed(struct lp *lp)
{
	if(lp->count % 30 == 0)
		printf("%lu\n", ++gsl_rng_default_seed);
	return lp->count;
}

const struct scenario scenarios[] = {
    {"generator", draw, .start = make_generator}, {"variable", .step = count_in_default_seed}, {0}};
