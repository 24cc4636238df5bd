#include "kernel/report/treatments.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_NAMED = 4 };

const char *const treatment_names[TREATMENTS] = {"owned", "scratch", "tally", "packet"};

struct treated *treatments_of(struct treatments *treatments, const void *start)
{
	for(size_t i = 0; i < treatments->count; i++)
		if(treatments->all[i].start == start)
			return &treatments->all[i];
	if(treatments->count == MOST_TREATED)
		return NULL;
	treatments->all[treatments->count] = (struct treated){.start = start};
	return &treatments->all[treatments->count++];
}

static int compare_names(const void *left, const void *right)
{
	return strcmp(((const struct treated *)left)->name, ((const struct treated *)right)->name);
}

static int compare_costs(const void *left, const void *right)
{
	const uint64_t first = ((const struct treated *)left)->alone, second = ((const struct treated *)right)->alone;
	return first == second ? compare_names(left, right) : first > second ? -1 : 1;
}

void treatments_settle(struct treatments *treatments)
{
	struct treated *all = treatments->all;
	size_t count = 0;
	qsort(all, treatments->count, sizeof *all, compare_names);
	for(size_t i = 0; i < treatments->count; i++) {
		if(count && compare_names(&all[count - 1], &all[i]) == 0) {
			all[count - 1].treatments |= all[i].treatments;
			all[count - 1].alone += all[i].alone;
		} else {
			all[count++] = all[i];
		}
	}
	treatments->count = count;
	qsort(all, count, sizeof *all, compare_costs);
}

static void list_names(const struct treatments *treatments, enum treatment treatment, FILE *text)
{
	static const char *const titles[TREATMENTS] = {"owned by one LP", "scratch", "tallies", "packets"};
	size_t count = 0;
	for(const struct treated *treated = treatments->all; treated < treatments->all + treatments->count; treated++) {
		if(!(treated->treatments >> treatment & 1))
			continue;
		if(!count)
			fprintf(text, "%s%s: ", ftell(text) ? "; " : "", titles[treatment]);
		if(count++ < MOST_NAMED)
			fprintf(text, "%s%s", count > 1 ? ", " : "", treated->name);
	}
	if(count > MOST_NAMED)
		fprintf(text, " and %zu more", count - MOST_NAMED);
}

void treatments_describe(const struct treatments *treatments, char *text, size_t size)
{
	memset(text, 0, size);
	FILE *stream = fmemopen(text, size - 1, "w");
	for(enum treatment treatment = 0; stream && treatment < TREATMENTS; treatment++)
		list_names(treatments, treatment, stream);
	if(stream)
		fclose(stream);
}
