/* Calls the function of own_library.c that the variable COUNTER names. The program may be linked with it or not. */
#include "ring.h"

#include <dlfcn.h>

static void *open_library(void)
{
	void *library = dlopen("./libown.so", RTLD_LAZY);
	assert(library);
	return library;
}

static void find_counter(struct lp *lp)
{
	if(lp->id == 0)
		dlclose(open_library());
	void *library = open_library();
	((void (*)(unsigned))dlsym(library, "open_file"))(lp->id);
	lp->thing = dlsym(library, getenv("COUNTER") ?: "in_static");
}

static unsigned long count(struct lp *lp)
{
	return lp->count % 30 ? lp->count : 30 * ((unsigned long (*)(unsigned))lp->thing)(lp->id);
}

const struct scenario scenarios[] = {{"counter", count, .start = find_counter}, {0}};
