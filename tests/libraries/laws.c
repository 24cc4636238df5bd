#include "laws.h"

#include <criterion/criterion.h>
#include <math.h>
#include <stdlib.h>

void add_to_tally(unsigned *tally, size_t count, uint64_t value)
{
	if(value >= count)
		cr_assert_fail("drew %lld, outside 0 to %zu", (long long)value, count - 1);
	else
		tally[value]++;
}

void expect_frequencies(const unsigned *tally, const double *weights, size_t count)
{
	double total = 0;
	for(size_t i = 0; i < count; i++)
		total += weights[i];

	double statistic = 0, freedom = -1;
	for(size_t i = 0; i < count; i++) {
		const double expected = DRAWS * weights[i] / total;
		if(expected == 0) {
			cr_expect_eq(tally[i], 0, "drew %zu, which is impossible", i);
			continue;
		}
		statistic += pow(tally[i] - expected, 2) / expected;
		freedom++;
	}
	/* Laurent and Massart's bound on the tail of chi-squared. */
	const double tail = log(1e5);
	cr_expect_leq(statistic, freedom + 2 * sqrt(freedom * tail) + 2 * tail, "chi-squared is %g", statistic);
}

static int compare(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void expect_uniform(double *fractions)
{
	qsort(fractions, DRAWS, sizeof *fractions, compare);
	unsigned strays = 0;
	for(int i = 0; i < DRAWS; i++)
		strays += !(fabs(fractions[i] - (i + 0.5) / DRAWS) < sqrt(log(2e5) / (2 * DRAWS)));
	cr_expect_eq(strays, 0, "%u draws lie outside Kolmogorov's band", strays);
}

double normal_law(double x)
{
	return erfc(-x / sqrt(2)) / 2;
}

double erlang_law(unsigned shape, double x)
{
	double tail = 0, term = exp(-x);
	for(unsigned k = 1; k <= shape; k++) {
		tail += term;
		term *= x / k;
	}
	return 1 - tail;
}
