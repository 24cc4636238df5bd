#include "workshop.h"

#include <criterion/criterion.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static char folder[] = "/tmp/rewarp-test.XXXXXX";

void workshop_open(void)
{
	cr_assert(mkdtemp(folder) && chdir(folder) == 0);
	setenv("PATH", text_of(BUILD_DIR "/bin:%s", getenv("PATH")), true);
	setenv("PROGRAMS", SOURCE_DIR "/tests/rewriter/programs", true);
	setenv("REWARP_TEST_RUNTIME", BUILD_DIR "/tests/rewriter/harness.o", true);
}

void workshop_close(void)
{
	attempt("rm -r %s", folder);
}

static struct outcome run_shell(const char *format, va_list arguments)
{
	char *command;
	cr_assert(vasprintf(&command, format, arguments) >= 0);
	FILE *shell = popen(text_of("exec 2>&1; %s", command), "r");
	cr_assert(shell);
	free(command);

	byte_list output = {0};
	for(int next; (next = getc(shell)) != EOF;)
		APPEND(output, next);
	APPEND(output, 0);
	const int status = pclose(shell);
	return (struct outcome){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
	                        (const char *)output.items};
}

struct outcome attempt(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	const struct outcome outcome = run_shell(format, arguments);
	va_end(arguments);
	return outcome;
}

const char *must(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	const struct outcome outcome = run_shell(format, arguments);
	va_end(arguments);
	cr_assert_eq(outcome.status, 0, "`%s` ended with status %d:\n%s", format, outcome.status, outcome.output);
	return outcome.output;
}

struct tally tally_of(const struct outcome *harness_run)
{
	struct tally tally;
	const int fields =
	    sscanf(harness_run->output, "rounds %u changed %u marked %u missed %u unseen %u differs %u", &tally.rounds,
	           &tally.changed, &tally.marked, &tally.missed, &tally.unseen, &tally.differs);
	cr_assert_eq(fields, 6, "the program ended with status %d:\n%s", harness_run->status, harness_run->output);
	return tally;
}

struct tally run_harness(const char *program)
{
	const struct outcome outcome = attempt("timeout 120 %s", program);
	return tally_of(&outcome);
}

void write_file(const char *path, const char *text)
{
	FILE *file = fopen(path, "w");
	cr_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

unsigned setting(const char *name, unsigned fallback)
{
	const char *value = getenv(name);
	return value ? strtoul(value, NULL, 10) : fallback;
}
