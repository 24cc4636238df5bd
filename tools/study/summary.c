#include "study/summary.h"

#include "alloc/compiler.h"

#include <math.h>

/* The 97.5th percentile of Student's t. Fractional degrees of freedom are rounded down, which errs towards "noise". */
static double critical_t(double freedom)
{
	static const double table[] = {12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228};
	const size_t whole = (size_t)fmax(freedom + 1e-9, 1);
	if(whole <= COUNT_OF(table))
		return table[whole - 1];
	return 1.96 + (2.372 + (2.823 + 2.556 / whole) / whole) / whole; /* the Cornish-Fisher expansion */
}

struct summary summarise(const double *values, size_t count)
{
	struct summary summary = {.count = count};
	for(size_t i = 0; i < count; i++)
		summary.mean += values[i] / count;
	for(size_t i = 0; i < count && count > 1; i++)
		summary.variance_of_mean += pow(values[i] - summary.mean, 2) / (count - 1) / count;
	return summary;
}

double margin_of(const struct summary *summary)
{
	return summary->count < 2 ? 0 : critical_t(summary->count - 1) * sqrt(summary->variance_of_mean);
}

/* Of a sum or difference of the two means. Their variances must not both be zero. */
static double welch_margin(const struct summary *a, const struct summary *b)
{
	const double variance = a->variance_of_mean + b->variance_of_mean, share = a->variance_of_mean / variance;
	const double freedom = 1 / (pow(share, 2) / (a->count - 1) + pow(1 - share, 2) / (b->count - 1));
	return critical_t(freedom) * sqrt(variance);
}

bool differ_significantly(const struct summary *a, const struct summary *b)
{
	const double variance = a->variance_of_mean + b->variance_of_mean;
	if(!(variance > 0 && variance < INFINITY))
		return variance == 0 && a->mean != b->mean;
	return fabs(a->mean - b->mean) > welch_margin(a, b);
}

double margin_of_ratio(const struct summary *a, const struct summary *b)
{
	const struct summary top = {a->count, 1, a->variance_of_mean / a->mean / a->mean};
	const struct summary bottom = {b->count, 1, b->variance_of_mean / b->mean / b->mean};
	return top.variance_of_mean + bottom.variance_of_mean > 0 ? a->mean / b->mean * welch_margin(&top, &bottom) : 0;
}
