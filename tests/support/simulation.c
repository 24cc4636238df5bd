#include "support/simulation.h"

#include "support/text.h"

/* Moves `mode` past its request for ranks, if it has one. */
static char *launcher_for(const char **mode)
{
	char network[8];
	int ranks, length;
	if(sscanf(*mode, "%7[a-z]=%d%n", network, &ranks, &length) != 2)
		return text_of("env");
	*mode += length;
	return text_of(
	    "mpirun -q --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca oob_tcp_if_include lo "
	    "--mca btl %s -np %d env",
	    strcmp(network, "tcp") ? "self,vader" : "self,tcp --mca btl_tcp_if_include lo", ranks);
}

struct outcome simulate(const char *mode, const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	char *program = text_from(format, arguments), *launcher = launcher_for(&mode);
	va_end(arguments);
	struct outcome outcome =
	    shell("%s REWARP_OPTIONS='%s --stats-json %s/.json' %s", launcher, mode, scratch_folder(), program);
	char *statistics = take_scratch_file(".json");
	outcome.statistics = statistics ? json_loads(statistics, 0, NULL) : NULL;
	free(statistics);
	free(launcher);
	free(program);
	return outcome;
}

json_t *find_statistic(const struct outcome *outcome, const char *key)
{
	const char *dot = strchr(key, '.');
	json_t *group = dot ? json_object_getn(outcome->statistics, key, dot - key) : outcome->statistics;
	return json_object_get(group, dot ? dot + 1 : key);
}

static json_t *look_up(const struct outcome *outcome, const char *key)
{
	json_t *value = find_statistic(outcome, key);
	cr_assert(value, "no statistic %s from %s\n%s", key, outcome->command, outcome->err);
	return value;
}

double statistic(const struct outcome *outcome, const char *key)
{
	return json_number_value(look_up(outcome, key));
}

const char *statistic_text(const struct outcome *outcome, const char *key)
{
	return json_string_value(look_up(outcome, key));
}

void expect_status(const struct outcome *outcome, int status)
{
	cr_assert(outcome->status == status, "status %d, not %d: %s\n%.2000s", outcome->status, status,
	          outcome->command, outcome->err);
}

void expect_error(const struct outcome *outcome, int status, const char *words)
{
	expect_status(outcome, status);
	cr_assert(strstr(outcome->err, words), "no \"%s\" from %s, but:\n%.2000s", words, outcome->command,
	          outcome->err);
}

void expect_same_result(const struct outcome *reference, const struct outcome *outcome)
{
	expect_status(outcome, reference->status);
	cr_assert(!strcmp(reference->out, outcome->out), "other output from %s:\n%.300s\ninstead of:\n%.300s",
	          outcome->command, outcome->out, reference->out);
	static const char *const keys[] = {"digest", "events.committed", "end_reason", "end_time"};
	for(size_t i = 0; i < sizeof keys / sizeof *keys; i++)
		cr_assert(json_equal(look_up(reference, keys[i]), look_up(outcome, keys[i])), "other %s from %s",
		          keys[i], outcome->command);
	cr_assert(statistic(outcome, "events.executed") ==
	              statistic(outcome, "events.committed") + statistic(outcome, "events.undone"),
	          "events are miscounted by %s", outcome->command);
}

struct outcome expect_one_result(const char *const *modes, const char *command)
{
	const struct outcome reference = simulate("--sequential", "%s", command);
	for(; *modes; modes++) {
		const struct outcome outcome = simulate(*modes, "%s", command);
		expect_same_result(&reference, &outcome);
	}
	return reference;
}
