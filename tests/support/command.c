#include "support/command.h"

#include "support/text.h"

#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { USUAL_PATIENCE_SECONDS = 240, SIGNAL_STATUS = 128 };

static char folder[] = "/tmp/rewarp-test-XXXXXX";
static unsigned patience = USUAL_PATIENCE_SECONDS;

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

void enter_scratch_folder(void)
{
	cr_assert(chdir(scratch_folder()) == 0);
}

void write_file(const char *path, const char *text)
{
	FILE *file = fopen(path, "w");
	cr_assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

char *take_scratch_file(const char *name)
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

void extend_patience(unsigned seconds)
{
	patience += seconds;
}

static time_t seconds_now(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec;
}

static struct outcome run(char *command, bool merged)
{
	setenv("REWARP_TEST_COMMAND", command, 1);
	char *line = text_of("exec timeout -k 5 %u sh -c \"$REWARP_TEST_COMMAND\" </dev/null >%s/.out 2>%s/.err %s",
	                     patience, scratch_folder(), scratch_folder(), merged ? "2>&1" : "");
	const time_t start = seconds_now();
	const int status = system(line);
	free(line);
	/* The status cannot tell: the command may have a `timeout` of its own, and expect it to strike. */
	cr_assert(seconds_now() - start < patience, "it hangs: %s", command);

	struct outcome outcome = {.command = command,
	                          .status =
	                              WIFSIGNALED(status) ? SIGNAL_STATUS + WTERMSIG(status) : WEXITSTATUS(status),
	                          .killed = WIFSIGNALED(status),
	                          .out = take_scratch_file(".out"),
	                          .err = take_scratch_file(".err")};
	outcome.output = merged ? outcome.out : NULL;
	return outcome;
}

struct outcome shell(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	char *command = text_from(format, arguments);
	va_end(arguments);
	return run(command, false);
}

struct outcome attempt(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	char *command = text_from(format, arguments);
	va_end(arguments);
	return run(command, true);
}

const char *must(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	const struct outcome outcome = run(text_from(format, arguments), true);
	va_end(arguments);
	cr_assert_eq(outcome.status, 0, "`%s` ended with status %d:\n%s", outcome.command, outcome.status,
	             outcome.output);
	return outcome.output;
}
