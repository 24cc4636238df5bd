#include "study/summary.h"

#include <criterion/criterion.h>
#include <math.h>

Test(summary, the_margin_is_students_interval)
{
	const struct summary summary = summarise((double[]){2, 4, 4, 4, 5, 5, 7, 9}, 8);
	cr_assert_float_eq(summary.mean, 5, 1e-12);
	cr_assert_float_eq(margin_of(&summary), 2.365 * sqrt(32.0 / 7 / 8), 1e-9);
	const struct summary single = summarise((double[]){3}, 1);
	cr_assert_eq(margin_of(&single), 0);
}

Test(summary, large_samples_follow_the_printed_table)
{
	const size_t freedoms[] = {11, 20, 30, 120};
	const double quantiles[] = {2.201, 2.086, 2.042, 1.980};
	for(int i = 0; i < 4; i++)
		cr_assert_float_eq(margin_of(&(struct summary){freedoms[i] + 1, 0, 1}), quantiles[i], 1e-3);
}

Test(summary, welchs_test_separates_a_difference_from_noise)
{
	/* The standard error is the root of 2/3, with 4 degrees of freedom: the limit is 2.776 * 0.8165 = 2.267. */
	const struct summary base = summarise((double[]){1, 2, 3}, 3);
	const struct summary near = summarise((double[]){3.2, 4.2, 5.2}, 3),
	                     far = summarise((double[]){3.3, 4.3, 5.3}, 3);
	cr_assert(!differ_significantly(&base, &near));
	cr_assert(differ_significantly(&far, &base));

	/* Against a constant only 2 degrees remain: the limit is 4.303 * 0.5774 = 2.484. */
	cr_assert(!differ_significantly(&base, &(struct summary){30, 4.4, 0}));
	cr_assert(differ_significantly(&base, &(struct summary){30, 4.5, 0}));
}

/* Both have a relative standard error of the root of 1/300, so 4 degrees of freedom: 2 * 2.776 * 0.08165 = 0.4533. */
Test(summary, the_margin_of_a_ratio_takes_in_the_noise_of_both_means)
{
	const struct summary top = summarise((double[]){18, 20, 22}, 3), bottom = summarise((double[]){9, 10, 11}, 3);
	cr_assert_float_eq(margin_of_ratio(&top, &bottom), 0.4533, 1e-4);
}
