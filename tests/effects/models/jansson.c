/* The engine uses this library too. */
#include "ring.h"

#include <jansson.h>

static void make_array(struct lp *lp)
{
	lp->thing = json_array();
}

static unsigned long append(struct lp *lp)
{
	json_array_append_new(lp->thing, json_string("event"));
	return json_array_size(lp->thing);
}

const struct scenario scenarios[] = {{"array", append, .start = make_array}, {0}};
