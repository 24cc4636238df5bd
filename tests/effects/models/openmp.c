#include "ring.h"

enum { CELLS = 64 };

static void make_cells(struct lp *lp)
{
	lp->thing = calloc(CELLS, sizeof(unsigned long));
}

static unsigned long count_in_parallel(struct lp *lp)
{
	unsigned long *cells = lp->thing;
	if(lp->count % 30)
		return lp->count;
#pragma omp parallel for num_threads(2)
	for(int i = 0; i < CELLS; i++)
		cells[i] += 30;
	return cells[CELLS - 1];
}

const struct scenario scenarios[] = {{"cells", count_in_parallel, .start = make_cells}, {0}};
