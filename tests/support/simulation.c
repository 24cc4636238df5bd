#include "support/simulation.h"

#include <criterion/criterion.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 240, TIMED_OUT = 124 };

static char folder[] = "/tmp/rewarp-test-XXXXXX";

static char *text_from(const char *format, va_list arguments)
{
	char *text;
	cr_assert(vasprintf(&text, format, arguments) >= 0);
	return text;
}

__attribute__((format(printf, 1, 2))) static char *text_of(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	char *text = text_from(format, arguments);
	va_end(arguments);
	return text;
}

static void remove_folder(void)
{
	char command[64];
	snprintf(command, sizeof command, "rm -rf %s", folder);
	if(system(command))
		perror(folder);
}

const char *scratch_folder(void)
{
	static bool made;
	if(!made) {
		cr_assert(mkdtemp(folder));
		atexit(remove_folder);
		made = true;
	}
	return folder;
}

static char *take_file(const char *name)
{
	char *path = text_of("%s/%s", scratch_folder(), name), *text = NULL;
	size_t size = 0;
	FILE *file = fopen(path, "r");
	if(file && getdelim(&text, &size, '\0', file) < 0)
		text[0] = '\0';
	if(file)
		fclose(file);
	unlink(path);
	free(path);
	return text;
}

static struct outcome run(char *command)
{
	setenv("REWARP_TEST_COMMAND", command, 1);
	char *line = text_of("timeout -k 5 %d sh -c \"$REWARP_TEST_COMMAND\" </dev/null >%s/.out 2>%s/.err",
	                     PATIENCE_SECONDS, scratch_folder(), scratch_folder());
	const int status = system(line);
	free(line);
	const struct outcome outcome = {command, WEXITSTATUS(status), take_file(".out"), take_file(".err"), NULL};
	cr_assert(outcome.status != TIMED_OUT, "it hangs: %s", command);
	return outcome;
}

struct outcome shell(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	char *command = text_from(format, arguments);
	va_end(arguments);
	return run(command);
}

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
	    run(text_of("%s REWARP_OPTIONS='%s --stats-json %s/.json' %s", launcher, mode, scratch_folder(), program));
	char *statistics = take_file(".json");
	outcome.statistics = statistics ? json_loads(statistics, 0, NULL) : NULL;
	free(statistics);
	free(launcher);
	free(program);
	return outcome;
}

static json_t *look_up(const struct outcome *outcome, const char *key)
{
	const char *dot = strchr(key, '.');
	json_t *group = dot ? json_object_getn(outcome->statistics, key, dot - key) : outcome->statistics;
	json_t *value = json_object_get(group, dot ? dot + 1 : key);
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
