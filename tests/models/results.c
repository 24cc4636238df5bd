#include "results.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

double printed(const struct outcome *outcome, const char *label)
{
	char start[64];
	snprintf(start, sizeof start, "%s: ", label);
	const char *line = strstr(outcome->out, start);
	cr_assert(line, "no \"%s\" from %s:\n%s%s", label, outcome->command, outcome->out, outcome->err);
	return line ? strtod(line + strlen(start), NULL) : NAN;
}

struct outcome expect_rollback_to_be_invisible(const char *command)
{
	const struct outcome reference = expect_one_result((const char *[]){"--wt 2 --no-balance", NULL}, command);
	expect_status(&reference, 0);
	const struct outcome forced = simulate("--wt 2 " FORCED, "%s", command);
	const struct outcome undone = simulate("--wt 2 --force-rollback 0.2", "%s", command);
	expect_same_result(&forced, &undone);
	expect_same_result(&reference, &forced);
	cr_expect(statistic(&forced, "events.undone") > 0 && statistic(&forced, "logs.incremental") > 0);
	return reference;
}

void expect_estimate(const char *command, double (*measure)(const struct outcome *outcome), double truth)
{
	enum { RUNS = 10 };
	const double students_t = 4.781;

	double sum = 0, squares = 0;
	for(int seed = 1; seed <= RUNS; seed++) {
		const struct outcome outcome = simulate("--sequential", "%s --seed %d", command, seed);
		expect_status(&outcome, 0);
		const double value = measure(&outcome);
		sum += value;
		squares += value * value;
	}
	const double mean = sum / RUNS;
	const double reach = students_t * sqrt((squares - sum * mean) / (RUNS - 1) / RUNS);
	cr_expect(fabs(mean - truth) < reach && reach < truth / 20, "%s gives %g +- %g, and theory %g", command, mean,
	          reach, truth);
}
