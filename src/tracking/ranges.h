/* A set of ranges of addresses that do not overlap, in no order. It starts as zeros. */
#pragma once

#include <stddef.h>

struct range {
	char *start, *end;
	int protection;
	const char *name;
};

struct ranges {
	struct range *all;
	size_t count, capacity;
};

/* A range replaces what it overlaps. */
void ranges_add(struct ranges *ranges, struct range range);
void ranges_cut_out(struct ranges *ranges, char *start, char *end);

/* NULL if none holds the address. Safe in a signal handler. */
const struct range *ranges_at(const struct ranges *ranges, const void *address);
