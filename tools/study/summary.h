/* Means, confidence intervals and significance for a few timings, all at the 95% level. Pure functions. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct summary {
	size_t count;
	double mean;
	double variance_of_mean; /* 0 for fewer than two values */
};

struct summary summarise(const double *values, size_t count);

/* Half the width of Student's confidence interval; 0 for fewer than two values. */
double margin_of(const struct summary *summary);

/* Welch's test. Both must have two values or more. */
bool differ_significantly(const struct summary *a, const struct summary *b);

/* Half the width of the confidence interval of a's mean over b's, by the delta method with Welch's degrees of freedom.
 * Both must have two values or more, and positive means. */
double margin_of_ratio(const struct summary *a, const struct summary *b);
