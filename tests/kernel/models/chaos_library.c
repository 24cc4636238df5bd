#include "chaos_library.h"

#include <stdlib.h>

enum { LONGEST_SERIES = 40 };

struct series {
	uint64_t *values;
	size_t count;
};

uint64_t series_add(struct series **series, uint64_t value)
{
	if(*series && (*series)->count > value % LONGEST_SERIES + 4) {
		free((*series)->values);
		free(*series);
		*series = NULL;
	}
	struct series *own = *series = *series ? *series : calloc(1, sizeof *own);
	own->values = realloc(own->values, (own->count + 1) * sizeof *own->values);
	own->values[own->count++] = value;
	uint64_t hash = 0;
	for(size_t i = 0; i < own->count; i++)
		hash = hash * 31 + own->values[i];
	return hash;
}

uint64_t library_ticket(uint64_t value)
{
	static uint64_t last = 1;
	return last = last * 33 + value;
}

uint64_t library_remember(uint64_t value)
{
	static struct series *memory;
	return series_add(&memory, value);
}
