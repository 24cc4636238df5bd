/* The results that a model has recorded with rewarp_result. They belong to the process, and only one thread at a time
 * may use them. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { LONGEST_RESULT_NAME = 63 };

struct result {
	char name[LONGEST_RESULT_NAME + 1];
	double value;
};

bool results_accept_name(const char *name);

/* The name must be acceptable. */
void results_set(const char *name, double value);

/* In the order in which they were first set. Returns how many there are. */
size_t results_all(const struct result **results);

void results_clear(void);
