#include "ring.h"

#include <zlib.h>

static gzFile open_trace(const struct lp *lp, const char *mode)
{
	char name[32];
	sprintf(name, "trace%u.gz", lp->id);
	return gzopen(name, mode);
}

static void start_trace(struct lp *lp)
{
	lp->thing = open_trace(lp, "w1");
}

static unsigned long trace(struct lp *lp)
{
	gzprintf(lp->thing, "%lu\n", lp->count);
	if(lp->count % 40 == 0)
		gzflush(lp->thing, Z_SYNC_FLUSH);
	return lp->count;
}

static void read_trace(struct lp *lp)
{
	gzclose(lp->thing);
	gzFile file = open_trace(lp, "r");
	unsigned long lines = 0;
	for(char line[32]; gzgets(file, line, sizeof line);)
		assert(strtoul(line, NULL, 10) == ++lines);
	assert(lines == lp->count);
	gzclose(file);
}

const struct scenario scenarios[] = {{"trace", trace, start_trace, read_trace}, {0}};
