#include "driver.h"

#include "study/files.h"

#include <stdlib.h>
#include <string.h>

const char *messages;

void enter_directory(void)
{
	enter_scratch_folder();
	unsetenv("REWARP_OPTIONS");
}

/* The words travel in variables, so the shell leaves even the awkward ones alone. */
int run(const char *const *words)
{
	const char *command = "exec";
	for(int i = 0; words[i]; i++) {
		setenv(text_of("WORD_%d", i), words[i], 1);
		command = text_of("%s \"$WORD_%d\"", command, i);
	}
	const struct outcome outcome = attempt("%s", command);
	messages = outcome.output;
	cr_assert_not(outcome.killed, "%s", messages);
	return outcome.status;
}

const char rewarp[] = BUILD_DIR "/bin/rewarp";

const char *contents(const char *path)
{
	FILE *stream = fopen(path, "r");
	cr_assert_not_null(stream, "%s is missing", path);
	const char *text = read_stream(stream);
	fclose(stream);
	return text;
}

int occurrences(const char *text, const char *part)
{
	int count = 0;
	for(; (text = strstr(text, part)); text++)
		count++;
	return count;
}

void expect_in(const char *text, const char *part)
{
	cr_expect(strstr(text, part), "'%s' is not in: %.3000s", part, text);
}
