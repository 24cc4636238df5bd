#include "classic.h"
#include "laws.h"

#include <criterion/redirect.h>
#include <math.h>

Test(random, is_uniform)
{
	expect_law(Random());
}

Test(random, stays_strictly_inside_its_range_at_the_extremes)
{
	fake.forced_bits = &(uint64_t){0};
	cr_expect_gt(Random(), 0);
	cr_expect(isfinite(Expent(1)));
	cr_expect_eq(RandomRange(INT_MIN, INT_MAX), INT_MIN);

	fake.forced_bits = &(uint64_t){UINT64_MAX};
	for(int n = 1; n < 1000; n++)
		cr_assert_eq((int)(n * Random()), n - 1);
	cr_expect_eq(RandomRange(INT_MIN, INT_MAX), INT_MAX);
}

Test(random, a_range_includes_both_ends_and_may_be_negative_or_empty)
{
	expect_weights(RandomRange(-2, 3) + 2, 1, 1, 1, 1, 1, 1);
	cr_expect_eq(RandomRange(5, 4), 5);
}

Test(random, a_non_uniform_range_follows_its_formula)
{
	/* {0, 1} | {2, 3, 4} is 2, 3, 4, 3, 3, 5; modulo 3 that is 2, 0, 1, 0, 0, 2. */
	expect_weights(RandomRangeNonUniform(1, 2, 4) - 2, 3, 1, 2);
	/* {0, 1} | {-2, -1, 0} is -2, -1, 0, -1, -1, 1; modulo 3 that is 1, 2, 0, 2, 2, 1. */
	expect_weights(RandomRangeNonUniform(1, -2, 0) + 2, 1, 2, 3);
}

Test(random, expent_takes_the_mean)
{
	expect_law(erlang_law(1, Expent(2.5) / 2.5));
	cr_expect_eq(Expent(0), 0);
	expect_failure(Expent(-1), "negative mean -1");
}

Test(random, poisson_is_a_waiting_time)
{
	expect_law(erlang_law(1, Poisson()));
}

Test(random, successive_normals_are_standard_and_independent)
{
	expect_law(normal_law(Normal()));
	expect_law(normal_law((Normal() + Normal()) / sqrt(2)));
}

Test(random, gamma_follows_erlangs_law, .init = cr_redirect_stderr)
{
	for(int shape = 1; shape < 100; shape *= 3)
		expect_law(erlang_law(shape, Gamma(shape)));

	fake.forced_bits = &(uint64_t){0x9000000000000000};
	cr_expect_eq(Gamma(0), Gamma(1));
	cr_expect_stderr_eq_str("warning: Gamma needs a shape of at least 1, and takes 1 in place of 0\n");
}

Test(random, zipf_follows_its_power_law)
{
	const double skews[] = {0, 0.5, 1, 1.0001, 2, 4};
	for(const double *s = skews; s < skews + 6; s++)
		expect_weights(Zipf(*s, 5), 0, 1, pow(2, -*s), pow(3, -*s), pow(4, -*s), pow(5, -*s));
	cr_expect_eq(Zipf(2, 1), 1);
	cr_expect_eq(Zipf(500, INT_MAX), 1);
	expect_failure(Zipf(2, 0), "limit 0");
	expect_failure(Zipf(NAN, 5), "skew");
}
