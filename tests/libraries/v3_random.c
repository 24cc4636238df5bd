#include "fake_kernel.h"
#include "laws.h"

#include <ROOT-Sim/random.h>
#include <math.h>

static struct rng_t stream(unsigned number, uint64_t seed)
{
	struct rng_t generator;
	fake.seed = seed;
	initialize_stream(number, &generator);
	return generator;
}

static uint64_t first_bits(unsigned number, uint64_t seed)
{
	struct rng_t generator = stream(number, seed);
	return RandomU64(&generator);
}

Test(random, gives_the_reference_output_of_xoshiro256)
{
	struct rng_t generator = {{1, 2, 3, 4}};
	const uint64_t expected[] = {11520, 0, 1509978240, 1215971899390074240, 1216172134540287360};
	for(int i = 0; i < 5; i++)
		cr_expect_eq(RandomU64(&generator), expected[i]);
}

Test(random, a_stream_depends_on_its_number_and_the_seed)
{
	cr_expect_eq(first_bits(7, 1), first_bits(7, 1));
	cr_expect_neq(first_bits(7, 1), first_bits(7, 2));
	cr_expect_neq(first_bits(7, 1), first_bits(6, 2));
	cr_expect_neq(first_bits(7, 1), first_bits(7 + 64, 1));
	expect_law(first_bits(drawn, 0) * 0x1p-64);
}

Test(random, a_copy_of_the_generator_replays_every_draw)
{
	struct rng_t generator = stream(0, 0);
	Normal(&generator);
	struct rng_t saved = generator;
	const double normal = Normal(&generator), gamma = Gamma(&generator, 9);
	cr_expect_eq(Normal(&saved), normal);
	cr_expect_eq(Gamma(&saved, 9), gamma);
}

Test(random, continuous_distributions_follow_their_laws)
{
	struct rng_t generator = stream(1, 0);
	expect_law(Random(&generator));
	expect_law(erlang_law(1, Poisson(&generator)));
	expect_law(erlang_law(1, Expent(&generator, 1 + 2) / 3));
	expect_law(normal_law(Normal(&generator)));
	expect_law(erlang_law(7, Gamma(&generator, 7)));
	cr_expect_eq(Gamma(&generator, 0), 0);
}

Test(random, discrete_distributions_follow_their_laws)
{
	struct rng_t generator = stream(2, 0);
	expect_weights(RandomRange(&generator, -1, 2) + 1, 1, 1, 1, 1);
	expect_weights(RandomRangeNonUniform(&generator, 1, 2, 4) - 2, 3, 1, 2);
	expect_weights(Zipf(&generator, 2, 4), 0, 1, 1.0 / 4, 1.0 / 9, 1.0 / 16);
}
